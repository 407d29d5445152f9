import { clamp } from "../../../dsp/statistics.js";
import type { Rhythm } from "./rhythm.js";
import type { Track } from "./tracker.js";

/** Trust in the beats is a half at this much unlikeness, and falls with this power of it. */
const HALF_TRUST_UNLIKENESS = 0.07;
const TRUST_POWER = 3;
/** Scatter and motion count as so much unlikeness. Scatter counts only up to a point, as a rhythm may be irregular. */
const UNLIKENESS_PER_SCATTER = 0.05;
const MOST_SCATTER = 0.2;
const UNLIKENESS_PER_EXPLAINED = 0.1;
/** The share of the span that the beats must fill for full trust. */
const FILLED_SHARE = 0.7;
/** Above this trust the rate comes from the beats, which are exact when they are right, and not from the track. */
export const TRUSTED = 0.7;
/** Beats and track agree within this share of the rate. */
const AGREED_SHARE = 0.1;

/** The log-odds that the rate is within 5 bpm: a logistic regression on the tuning data and on signals with no pulse. */
const LOG_ODDS = { base: -6.05, support: 1.09, logDoubt: -0.6, trust: 2.45, agreed: 0.87, explained: 2.56 };
const LEAST_DOUBT = 0.01;

/** How far a channel's beats can be believed, from 0 to 1. `explained` is the accelerometer's share of the PPG. */
export function trustIn(rhythm: Rhythm | undefined, spanS: number, explained: number): number {
  if (!rhythm) return 0;
  const fault =
    rhythm.unlikeness +
    UNLIKENESS_PER_SCATTER * Math.min(rhythm.scatter, MOST_SCATTER) +
    UNLIKENESS_PER_EXPLAINED * explained ** 2;
  return clamp(rhythm.filledS / spanS / FILLED_SHARE, 0, 1) / (1 + (fault / HALF_TRUST_UNLIKENESS) ** TRUST_POWER);
}

/** About the chance that the rate is within 5 bpm. */
export function confidenceIn(track: Track, rhythm: Rhythm | undefined, trust: number, explained: number): number {
  const isAgreed = rhythm !== undefined && Math.abs(rhythm.bpm / track.bpm - 1) < AGREED_SHARE;
  const logOdds =
    LOG_ODDS.base +
    LOG_ODDS.support * track.support +
    LOG_ODDS.logDoubt * Math.log(track.doubt + LEAST_DOUBT) +
    LOG_ODDS.trust * trust +
    LOG_ODDS.agreed * Number(isAgreed) +
    LOG_ODDS.explained * explained;
  return 1 / (1 + Math.exp(-logOdds));
}

/** A rate is first shown at the credit that this long of full confidence earns. */
const SHOWN_AFTER_S = 1.5;
/** In seconds times confidence. It limits how long a rate outlasts its pulse. */
const MOST_CREDIT = 1.5;

/**
 * Whether there is a pulse to show. Confidence above the least builds credit and that below spends it, so a clear pulse
 * is shown at once, a faint one when it has lasted, and a chance line in noise not at all.
 */
export class Presence {
  isPresent = false;
  private credit = 0;

  constructor(private readonly leastConfidence: number) {}

  /** Once a second. */
  update(confidence: number): void {
    this.credit = clamp(this.credit + confidence - this.leastConfidence, 0, MOST_CREDIT);
    this.isPresent = this.credit > (this.isPresent ? 0 : SHOWN_AFTER_S * (1 - this.leastConfidence));
  }
}
