import { fileError } from "../core/errors.js";
import { MAX_RATE_HZ, MIN_RATE_HZ } from "../core/signal.js";
import { extent, median } from "../dsp/statistics.js";
import { words } from "./names.js";
import { usualStep } from "./stamps.js";

export interface TimeUnit {
  name: string;
  perSecond: number;
  /** How a column's name says it. */
  pattern?: RegExp;
}

const UNITS: TimeUnit[] = [
  { name: "s", perSecond: 1, pattern: /\b(s|secs?|seconds?)\b/ },
  { name: "ms", perSecond: 1e3, pattern: /\b(ms|msecs?|millis\w*|timems)\b/ },
  { name: "µs", perSecond: 1e6, pattern: /\b(us|usecs?|micros\w*|timeus)\b/ },
  { name: "ns", perSecond: 1e9, pattern: /\b(ns|nsecs?|nanos\w*|timens)\b/ },
];

const MINUTES: TimeUnit = { name: "min", perSecond: 1 / 60, pattern: /\b(min|minutes?)\b/ };

/** As Excel and MATLAB count dates. */
const DAYS: TimeUnit = { name: "days", perSecond: 1 / 86_400 };
const DOTNET_TICKS: TimeUnit = { name: ".NET ticks", perSecond: 1e7 };
const FIRST_SERIAL_DAY = 30_000;

const MAX_EVENT_STEP_S = 100;

export const SECONDS = UNITS[0]!;

export function unitInName(name: string): TimeUnit | undefined {
  return [...UNITS, MINUTES].find(({ pattern }) => pattern?.test(words(name)));
}

/** From 1998 to 2096. */
export const isUnixTime = (timeS: number): boolean => timeS > 9e8 && timeS < 4e9;

/** Seconds, if the stamp is Unix time in any unit. */
export const asUnixTime = (stamp: number): number | undefined =>
  UNITS.map(({ perSecond }) => stamp / perSecond).find(isUnixTime);

/** For stamps about a beat apart: the unit in the name; else that of Unix time; else the coarsest that is likely. */
export function eventTimeUnit(name: string, stamps: Float64Array): TimeUnit {
  const step = median(stamps.map((stamp, i) => stamp - stamps[i - 1]!).filter((value) => value > 0));
  const fits = UNITS.filter(({ perSecond }) => !(step / perSecond > MAX_EVENT_STEP_S));
  return unitInName(name) ?? fits.find(({ perSecond }) => isUnixTime(stamps[0]! / perSecond)) ?? fits[0] ?? SECONDS;
}

/**
 * The unit that the name states; else the one in which the stamps are Unix time; else the only one that gives a
 * possible rate. `stamps` count from `origin`.
 */
export function timeUnit(
  path: string,
  name: string,
  stamps: Float64Array,
  origin: number,
  values: Float64Array,
): TimeUnit {
  const stated = unitInName(name);
  if (stated) return stated;
  const step = usualStep(stamps);
  const span = step * (stamps.length - 1);
  const givesRate = ({ perSecond }: TimeUnit, low: number, high: number): boolean =>
    perSecond / step >= 0.999 * low && perSecond / step <= 1.001 * high;
  const unix = UNITS.find((unit) => isUnixTime(origin / unit.perSecond) && givesRate(unit, 0.1, MAX_RATE_HZ));
  if (unix) return unix;

  // Polar's nanoseconds since 2000 are numbers of the same size, but none of its sensors is that fast.
  if (origin > 6.3e17 && origin < 6.6e17 && givesRate(DOTNET_TICKS, MIN_RATE_HZ, MAX_RATE_HZ)) return DOTNET_TICKS;

  const possible = UNITS.filter((unit) => givesRate(unit, MIN_RATE_HZ, MAX_RATE_HZ));
  // Values of bpm once a second would also pass for a moment of waveform in the next finer unit.
  const range = extent(values);
  const trend = UNITS.find((unit) => givesRate(unit, 0.1, 5));
  const isBrief = possible.every(({ perSecond }) => span / perSecond < 10);
  if (trend && isBrief && range.min >= 20 && range.max <= 250 && span / trend.perSecond > 10) return trend;
  // Ticks of a millisecond are common, but those of a watch crystal would pass for microseconds.
  const isTicks = /\bticks?\b/.test(words(name)) && possible[0]?.name !== "ms";
  if (possible.length === 1 && step !== 1 && !isTicks) return possible[0]!;
  if (possible.length === 0 && origin > FIRST_SERIAL_DAY && givesRate(DAYS, MIN_RATE_HZ, MAX_RATE_HZ)) return DAYS;
  if (possible.length === 0 && step > 0) return step < 1 ? SECONDS : UNITS.at(-1)!;
  const reading = step === 1 ? "may count rows, seconds or milliseconds" : "fit no single unit";
  throw fileError(
    path,
    `the steps of ${Number(step.toPrecision(4))} in "${name}" ${reading}`,
    "Give the sampling rate with --fs.",
  );
}
