import type { Config } from "../algorithms/config/config.js";
import { type Attempt, estimateTogether } from "../algorithms/pipeline/estimate.js";
import type { Signal } from "../core/signal.js";
import { type Progress, timeLimitS } from "../evaluation/job.js";
import { Pool } from "../evaluation/pool.js";

/** Runs one method on signals. A user's module gets a worker, which can be stopped; the rest is spared the copying. */
export class Estimator {
  private pool: Pool | undefined;

  constructor(private readonly config: Config) {}

  async attempt(signal: Signal): Promise<Attempt> {
    const { config } = this;
    const limitS = timeLimitS([config]);
    if (limitS === null) return (await estimateTogether(signal, [config]))[0]!;
    let attempt: Attempt | undefined;
    const keep = (progress: Progress): null => {
      if (progress.type === "estimate") attempt = progress.attempt;
      return null;
    };
    this.pool ??= Pool.open(1);
    const error = await this.pool.run({ type: "signal", signal, config }, keep, limitS);
    return attempt ?? { status: "failed", error: error! };
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
