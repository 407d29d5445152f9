import type { Trace } from "../../algorithms/pipeline/trace.js";
import type { Estimate } from "../../core/estimate.js";
import { groupBy } from "../../core/group-by.js";
import type { Reference } from "../../core/reference.js";
import { centreS, mergeSpans, type Span } from "../../core/spans.js";
import { adjacentPairs, heartRateVariability, type Intervals, normalIntervals } from "../../scoring/hrv.js";
import type { Score } from "../../scoring/score.js";
import { pairWindows } from "../../scoring/window-rates.js";
import { packSeries } from "./pack.js";
import type { MethodView, Poincare, RateLine, RecordView, TimeSpan } from "./page-data.js";

const MAX_POINCARE_POINTS = 3000;

type Rated = Span & { hrBpm: number | null };

const timeSpans = (spans: readonly Span[]): TimeSpan[] => mergeSpans(spans).map(({ startS, endS }) => [startS, endS]);

/** At most `count` items, evenly taken. */
export function thinned<T>(items: readonly T[], count: number): T[] {
  const stride = Math.ceil(items.length / count);
  return items.filter((_, i) => i % stride === 0);
}

/** A lone window is drawn as a level line. */
function rateLine(windows: readonly Rated[]): RateLine {
  const [only] = windows;
  if (only && windows.length === 1) return [only.startS, only.endS].map((timeS) => [timeS, only.hrBpm]);
  return windows.map((window) => [centreS(window), window.hrBpm]);
}

/** Windows overlap, so each rejected one is shown as the step around its centre. */
function rejectedSpans(windows: readonly Rated[]): TimeSpan[] {
  const centres = windows.map(centreS);
  const border = (i: number): number => (centres[i - 1]! + centres[i]!) / 2;
  return timeSpans(
    windows.flatMap(({ startS, endS, hrBpm }, i) =>
      hrBpm === null ? { startS: i > 0 ? border(i) : startS, endS: i + 1 < windows.length ? border(i + 1) : endS } : [],
    ),
  );
}

function worstStretch(estimate: Estimate, { windows = [] }: Reference): TimeSpan | null {
  // With one reference for the whole record, the method's own windows say where it strayed.
  const spans =
    windows.length === 1 ? estimate.windows.map((window) => ({ ...window, hrBpm: windows[0]!.hrBpm })) : windows;
  const answered = pairWindows(estimate, spans).filter(({ estimateBpm }) => estimateBpm !== null);
  const errors = answered.map(({ estimateBpm, referenceBpm }) => Math.abs(estimateBpm! - referenceBpm));
  const worst = answered[errors.reduce((best, error, i) => (error > errors[best]! ? i : best), 0)];
  return worst ? [worst.startS, worst.endS] : null;
}

function poincare(name: string, intervals: Intervals): Poincare[] {
  const hrv = heartRateVariability(intervals);
  const pairsMs = thinned(adjacentPairs(normalIntervals(intervals)), MAX_POINCARE_POINTS);
  return hrv ? [{ name, pairsMs, sd1Ms: hrv.sd1, sd2Ms: hrv.sd2 }] : [];
}

export function recordView(ppg: Float64Array, fs: number, reference: Reference): RecordView {
  return {
    ppg: packSeries("PPG", ppg, fs),
    durationS: ppg.length / fs,
    reference: rateLine(reference.windows ?? []),
    artifacts: timeSpans([reference.beats, reference.heartbeats].flatMap((beats) => beats?.excluded ?? [])),
  };
}

export function methodView(
  estimate: Estimate,
  { beats, ppgIntervals, referenceIntervals }: Score["evidence"],
  reference: Reference,
  traces: readonly Trace[] = [],
): MethodView {
  const judged = new Set([...(beats?.matchedS ?? []), ...(beats?.falseS ?? [])]);
  const detected = estimate.beats.map(({ timeS }) => timeS).filter((timeS) => !judged.has(timeS));
  return {
    rate: rateLine(estimate.windows),
    rejected: rejectedSpans(estimate.windows),
    gaps: timeSpans(estimate.gaps),
    beats: { ...(beats && { matched: beats.matchedS, false: beats.falseS, missed: beats.missedS }), detected },
    poincare: [...poincare("PPG", ppgIntervals), ...poincare("Reference", referenceIntervals)],
    worst: worstStretch(estimate, reference),
    stages: groupBy(traces, ({ panel }) => panel).map((group) => ({
      title: group[0]!.panel,
      unit: /\((.+)\)$/.exec(group[0]!.panel)?.[1] ?? "a.u.",
      series: group.map(({ name, values, fs }) => packSeries(name, values, fs)),
    })),
  };
}
