import type { Config } from "../algorithms/config/config.js";
import { shortestS, windowRange } from "../algorithms/pipeline/estimate.js";
import type { EstimatedWindow } from "../core/estimate.js";
import { WINDOW_LENGTH_S } from "../core/reference.js";
import { checkRate } from "../core/signal.js";
import type { Span } from "../core/spans.js";
import { meanOrNull, rateOver } from "../scoring/window-rates.js";
import { Estimator } from "./estimator.js";

export interface Reading extends Omit<EstimatedWindow, "gate"> {
  /** Why the method failed on this window, if it did, and its warnings. */
  messages: string[];
}

/** Rates the latest window of a stream at every step, holding only that window. */
export class Monitor {
  private readonly ring: Float64Array;
  private readonly lengthS: number;
  private readonly estimator: Estimator;
  private received = 0;
  private readings = 0;
  private dueAt: number;

  constructor(
    private readonly fs: number,
    private readonly config: Config,
  ) {
    checkRate(fs, "--fs");
    this.estimator = new Estimator(config);
    const { window } = config;
    this.lengthS = window.scope === "window" ? window.lengthS : Math.max(WINDOW_LENGTH_S, shortestS(window));
    this.dueAt = windowRange(this.nextSpan(), fs)[1];
    this.ring = new Float64Array(this.dueAt);
  }

  /** Takes one sample, NaN if it is missing. True means that `read` is due before the next one. */
  push(sample: number): boolean {
    this.ring[this.received++ % this.ring.length] = sample;
    return this.received >= this.dueAt;
  }

  /** The samples of the latest window, oldest first. */
  latest(): Float64Array {
    const { length } = this.ring;
    const count = Math.min(this.received, length);
    return Float64Array.from({ length: count }, (_, i) => this.ring[(this.received - count + i) % length]!);
  }

  async read(): Promise<Reading> {
    const span = this.nextSpan();
    this.readings++;
    this.dueAt = windowRange(this.nextSpan(), this.fs)[1];
    const attempt = await this.estimator.attempt({ ppg: this.latest(), fs: this.fs });
    if (attempt.status === "failed") return { ...span, hrBpm: null, sqi: null, messages: [attempt.error] };
    const { estimate } = attempt;
    const hrBpm = rateOver(estimate, { startS: 0, endS: this.lengthS });
    return { ...span, hrBpm, sqi: meanOrNull(estimate.windows.map(({ sqi }) => sqi)), messages: estimate.warnings };
  }

  /** Ends the worker that a method with a module runs on. */
  close(): Promise<void> {
    return this.estimator.close();
  }

  private nextSpan(): Span {
    const startS = this.readings * this.config.window.stepS;
    return { startS, endS: startS + this.lengthS };
  }
}
