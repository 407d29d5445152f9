// Both sides of an alignment as the length of the heartbeat over time.
import type { ReferenceBeats, ReferenceRate } from "../../../core/reference.js";
import { firstIndex, touches } from "../../../core/spans.js";
import { movingMedian } from "../../../dsp/peaks.js";
import { mean } from "../../../dsp/statistics.js";

export const GRID_S = 0.25;
export const [SHORTEST_INTERVAL_S, LONGEST_INTERVAL_S] = [0.2, 3];
/** Rates are compared as means over this long either way, since devices smooth theirs. */
const SMOOTHING_S = 2.5;
const LONGEST_RATE_STEP_S = 10;
/** An interval this far from those around it is a missed or a false pulse, which a mean rate can do without. */
const STRAY_LEVELS = 250;

/** An interval on a logarithmic scale, in steps of 0.1% from 1, so that 0 can stand for none. */
const levelOf = (intervalS: number): number => 1 + Math.round(1000 * Math.log(intervalS / SHORTEST_INTERVAL_S));
export const LEVELS = levelOf(LONGEST_INTERVAL_S) + 1;

export interface Interval {
  middleS: number;
  lengthS: number;
  level: number;
}

/** The reference's level every GRID_S from `startS`. */
export interface Tachogram {
  startS: number;
  levels: Int16Array;
}

const isPossible = (lengthS: number): boolean => lengthS >= SHORTEST_INTERVAL_S && lengthS <= LONGEST_INTERVAL_S;

export function intervalsOf({ timesS, excluded }: ReferenceBeats): Interval[] {
  return timesS.flatMap((endS, i) => {
    const lengthS = endS - timesS[i - 1]!;
    const isKnown = isPossible(lengthS) && !touches(excluded, endS - lengthS, endS);
    return isKnown ? { middleS: endS - lengthS / 2, lengthS, level: levelOf(lengthS) } : [];
  });
}

/** Each rate holds until halfway to the next. */
export function intervalsOfRates(rates: readonly ReferenceRate[]): Interval[] {
  const reachS = (stepS: number): number => (stepS <= LONGEST_RATE_STEP_S ? stepS / 2 : GRID_S);
  return rates.flatMap(({ timeS, hrBpm }, i) => {
    const beforeS = reachS(timeS - (rates[i - 1]?.timeS ?? Number.NEGATIVE_INFINITY));
    const afterS = reachS((rates[i + 1]?.timeS ?? Number.POSITIVE_INFINITY) - timeS);
    if (!isPossible(60 / hrBpm)) return [];
    return { middleS: timeS + (afterS - beforeS) / 2, lengthS: beforeS + afterS, level: levelOf(60 / hrBpm) };
  });
}

export function smoothed(all: readonly Interval[]): Interval[] {
  const usual = movingMedian(
    all.map(({ level }) => level),
    5,
  );
  const kept = all.filter(({ level }, i) => Math.abs(level - usual[i]!) < STRAY_LEVELS);
  const after = (timeS: number): number => firstIndex(kept.length, (i) => kept[i]!.middleS > timeS);
  return all.flatMap((interval) => {
    const near = kept.slice(after(interval.middleS - SMOOTHING_S), after(interval.middleS + SMOOTHING_S));
    return near.length > 0 ? { ...interval, level: Math.round(mean(near.map(({ level }) => level))) } : [];
  });
}

export function tachogramOf(intervals: readonly Interval[]): Tachogram {
  const startS = intervals[0]!.middleS - intervals[0]!.lengthS / 2;
  const indexAt = (timeS: number): number => Math.max(0, Math.ceil((timeS - startS) / GRID_S - 1e-6));
  const levels = new Int16Array(indexAt(intervals.at(-1)!.middleS + intervals.at(-1)!.lengthS / 2));
  for (const { middleS, lengthS, level } of intervals) {
    levels.fill(level, indexAt(middleS - lengthS / 2), indexAt(middleS + lengthS / 2));
  }
  return { startS, levels };
}

export const levelAt = ({ startS, levels }: Tachogram, timeS: number): number =>
  levels[Math.round((timeS - startS) / GRID_S)] ?? 0;
