import { fileError } from "../core/errors.js";
import { MAX_RATE_HZ, MIN_RATE_HZ } from "../core/signal.js";
import { extent, median } from "../dsp/statistics.js";
import { words } from "./columns.js";

export interface TimeUnit {
  name: string;
  perSecond: number;
  pattern: RegExp;
}

const UNITS: TimeUnit[] = [
  { name: "s", perSecond: 1, pattern: /\b(s|secs?|seconds?)\b/ },
  { name: "ms", perSecond: 1e3, pattern: /\b(ms|msecs?|millis\w*|timems)\b/ },
  { name: "µs", perSecond: 1e6, pattern: /\b(us|usecs?|micros\w*|timeus)\b/ },
  { name: "ns", perSecond: 1e9, pattern: /\b(ns|nsecs?|nanos\w*|timens)\b/ },
];

const MINUTES: TimeUnit = { name: "min", perSecond: 1 / 60, pattern: /\b(min|minutes?)\b/ };

const MAX_EVENT_STEP_S = 100;

export const SECONDS = UNITS[0]!;

export function unitInName(name: string): TimeUnit | undefined {
  return [...UNITS, MINUTES].find(({ pattern }) => pattern.test(words(name)));
}

/** From 1998 to 2096. */
export const isUnixTime = (timeS: number): boolean => timeS > 9e8 && timeS < 4e9;

/** For stamps about a beat apart: the unit in the name; else that of Unix time; else the coarsest that is likely. */
export function eventTimeUnit(name: string, stamps: Float64Array): TimeUnit {
  const step = median(stamps.map((stamp, i) => stamp - stamps[i - 1]!).filter((value) => value > 0));
  const fits = UNITS.filter(({ perSecond }) => !(step / perSecond > MAX_EVENT_STEP_S));
  return unitInName(name) ?? fits.find(({ perSecond }) => isUnixTime(stamps[0]! / perSecond)) ?? fits[0] ?? SECONDS;
}

/** The mean step, less a few pauses: steps that are each longer than a fiftieth of the whole. */
function usualStep(stamps: Float64Array, span: number): number {
  let [sum, count] = [span, stamps.length - 1];
  for (let i = 1; i < stamps.length && stamps.length > 200; i++) {
    const step = stamps[i]! - stamps[i - 1]!;
    if (step > span / 50) [sum, count] = [sum - step, count - 1];
  }
  return sum > span / 1e4 && count > stamps.length - 10 ? sum / count : span / (stamps.length - 1);
}

/**
 * The unit that the name states; else the one in which the stamps are Unix time; else the only one that gives a
 * possible rate.
 */
export function timeUnit(path: string, name: string, stamps: Float64Array, values: Float64Array): TimeUnit {
  const stated = unitInName(name);
  if (stated) return stated;
  const { min, max } = extent(stamps);
  const step = usualStep(stamps, max - min);
  const givesRate = ({ perSecond }: TimeUnit, low: number, high: number): boolean =>
    perSecond / step >= 0.999 * low && perSecond / step <= 1.001 * high;
  const unix = UNITS.find(
    (unit) => min / unit.perSecond > 9e8 && max / unit.perSecond < 4e9 && givesRate(unit, 0.1, MAX_RATE_HZ),
  );
  if (unix) return unix;

  const possible = UNITS.filter((unit) => givesRate(unit, MIN_RATE_HZ, MAX_RATE_HZ));
  // Values of bpm once a second would also pass for a moment of waveform in the next finer unit.
  const range = extent(values);
  const trend = UNITS.find((unit) => givesRate(unit, 0.1, 5));
  const isBrief = possible.every(({ perSecond }) => (max - min) / perSecond < 10);
  if (trend && isBrief && range.min >= 20 && range.max <= 250 && (max - min) / trend.perSecond > 10) return trend;
  if (possible.length === 1 && step !== 1) return possible[0]!;
  if (possible.length === 0 && step > 0) return step < 1 ? SECONDS : UNITS.at(-1)!;
  const reading = step === 1 ? "may count rows, seconds or milliseconds" : "fit no single unit";
  throw fileError(
    path,
    `the steps of ${Number(step.toPrecision(4))} in "${name}" ${reading}`,
    "Give the sampling rate with --fs.",
  );
}
