import type { Config } from "../algorithms/config/config.js";
import { shortestS, windowRange } from "../algorithms/pipeline/estimate.js";
import { WINDOW_LENGTH_S } from "../core/reference.js";
import type { Signal } from "../core/signal.js";
import type { Span } from "../core/spans.js";
import { meanOrNull, rateOver } from "../scoring/window-rates.js";
import { Estimator } from "./estimator.js";

export interface Rating {
  hrBpm: number | null;
  sqi: number | null;
  /** Why the method failed on this window, if it did, and its warnings. */
  messages: string[];
}

/** How `Monitor` gets a rate for one window after another. */
export interface Rater {
  span(index: number): Span;
  /** How many samples must have come before the window can be rated. */
  dueAt(span: Span): number;
  /** `latest` is the window's samples, and `fresh` those that came since the last call. */
  rate(span: Span, samples: { latest: Signal; fresh: Signal }): Promise<Rating>;
  close(): Promise<void>;
}

/** Runs a method afresh on each window. */
export class WindowRater implements Rater {
  private readonly lengthS: number;
  private readonly estimator: Estimator;

  constructor(
    private readonly fs: number,
    private readonly config: Config,
  ) {
    const { window } = config;
    this.lengthS = window.scope === "window" ? window.lengthS : Math.max(WINDOW_LENGTH_S, shortestS(window));
    this.estimator = new Estimator(config);
  }

  span(index: number): Span {
    const startS = index * this.config.window.stepS;
    return { startS, endS: startS + this.lengthS };
  }

  dueAt(span: Span): number {
    return windowRange(span, this.fs)[1];
  }

  async rate(_: Span, { latest }: { latest: Signal }): Promise<Rating> {
    const attempt = await this.estimator.attempt(latest);
    if (attempt.status === "failed") return { hrBpm: null, sqi: null, messages: [attempt.error] };
    const { estimate } = attempt;
    const hrBpm = rateOver(estimate, { startS: 0, endS: this.lengthS });
    return { hrBpm, sqi: meanOrNull(estimate.windows.map(({ sqi }) => sqi)), messages: estimate.warnings };
  }

  close(): Promise<void> {
    return this.estimator.close();
  }
}
