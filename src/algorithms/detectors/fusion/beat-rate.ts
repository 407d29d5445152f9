import { firstIndex, type Span } from "../../../core/spans.js";
import type { Pulse } from "./pulses.js";

/**
 * A pulse reaches the sensor and the file some tenths of a second after its heartbeat, so it may belong to a window that
 * has just ended. The delay is unknown: the rate is the mean over these.
 */
const DELAYS_S = [0, 0.15, 0.3, 0.45, 0.6];
/** A steady rhythm repeats after one beat, bigeminy after two, and trigeminy after three. */
const PATTERN_BEATS = [1, 2, 3];

/** What the beats say about one window. */
export interface BeatRate {
  hrBpm: number;
  /** The share of the window that believed intervals fill. */
  filled: number;
  /** The mean of the pulses' likeness. */
  likeness: number;
  /** How far the intervals are from repeating, as a share of their mean. */
  scatter: number;
}

/** The rate over any span from the `believed` intervals in it; null with fewer than two. */
export function beatCounter(pulses: readonly Pulse[], believed: readonly boolean[]): (span: Span) => BeatRate | null {
  const marksS = pulses.map(({ markS }) => markS);
  const intervalAt = (k: number): number => marksS[k]! - marksS[k - 1]!;
  /** Sums a value over the pulses from…to − 1, in constant time. */
  const summing = (valueAt: (k: number) => number): ((from: number, to: number) => number) => {
    const sums = new Float64Array(pulses.length + 1);
    for (let k = 0; k < pulses.length; k++) sums[k + 1] = sums[k]! + valueAt(k);
    return (from, to) => (to > from ? sums[to]! - sums[from]! : 0);
  };
  const intervals = summing((k) => Number(believed[k]));
  const seconds = summing((k) => (believed[k] ? intervalAt(k) : 0));
  const changesS = PATTERN_BEATS.map((back) =>
    summing((k) => (k > back ? Math.abs(intervalAt(k) - intervalAt(k - back)) : 0)),
  );
  const shaped = summing((k) => Number(!pulses[k]!.premature));
  const likenesses = summing((k) => (pulses[k]!.premature ? 0 : pulses[k]!.likeness));
  const firstFrom = (timeS: number): number => firstIndex(marksS.length, (k) => marksS[k]! >= timeS);

  return ({ startS, endS }) => {
    let sumBpm = 0;
    let rates = 0;
    for (const delayS of DELAYS_S) {
      const from = firstFrom(startS + delayS) + 1;
      const to = firstFrom(endS + delayS);
      if (intervals(from, to) < 2) continue;
      sumBpm += (60 * intervals(from, to)) / seconds(from, to);
      rates++;
    }
    if (rates === 0) return null;
    const from = firstFrom(startS);
    const to = firstFrom(endS);
    return {
      hrBpm: sumBpm / rates,
      filled: seconds(from + 1, to) / (endS - startS),
      likeness: likenesses(from, to) / shaped(from, to) || 0,
      scatter: Math.min(...changesS.map((sum) => sum(from, to))) / (endS - startS),
    };
  };
}
