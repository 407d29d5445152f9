import { coveredS, type Span } from "../core/spans.js";
import { median, round } from "../dsp/statistics.js";
import { beyondHrvRange, type Intervals, normalIntervals } from "../scoring/hrv.js";

/** A rhythm is irregular if the HRV rule drops this share of its intervals, or they usually change by this share. */
const IRREGULAR_SHARE = 0.11;
const MIN_INTERVALS_FOR_RHYTHM = 8;
const LOW_COVERAGE = 50;
const LOW_CONFIDENCE = 0.75;
const LISTED_GAPS = 3;

function isIrregular(intervals: Intervals): boolean {
  const known = intervals.filter((ms) => ms !== null);
  if (known.length < MIN_INTERVALS_FOR_RHYTHM) return false;
  const dropped = 1 - normalIntervals(intervals).filter((ms) => ms !== null).length / known.length;
  const change = median(known.slice(1).map((ms, i) => Math.abs(ms - known[i]!) / ms));
  return Math.max(dropped, change) > IRREGULAR_SHARE;
}

export function rhythmWarning(intervals: Intervals): string[] {
  const beyond = beyondHrvRange(intervals);
  if (beyond) return [`HRV is unreliable: ${beyond}.`];
  return isIrregular(intervals)
    ? ["The rhythm is irregular, or many beats are false or missed: HRV is unreliable."]
    : [];
}

export function gapWarning(gaps: readonly Span[]): string[] {
  if (gaps.length === 0) return [];
  const listed = gaps.slice(0, LISTED_GAPS).map(({ startS, endS }) => `${round(startS, 3)}–${round(endS, 3)} s`);
  const count = gaps.length === 1 ? "1 gap" : `${gaps.length} gaps`;
  const totalS = coveredS(gaps, Number.POSITIVE_INFINITY);
  const more = gaps.length > LISTED_GAPS ? ", …" : "";
  return [`${count} of missing or flat signal, ${totalS.toFixed(2)} s in all: ${listed.join(", ")}${more}.`];
}

export function doubtsAbout(coverage: number, confidence: number | null): string[] {
  return [
    ...(coverage < LOW_COVERAGE
      ? [`Only ${coverage.toFixed(0)}% of the recording gave a rate, so it is doubtful as the rate of the whole.`]
      : []),
    ...(confidence !== null && confidence < LOW_CONFIDENCE
      ? [
          `The rate is doubtful: the method's confidence is ${confidence.toFixed(2)} of 1. It may be following motion, noise or a harmonic.`,
        ]
      : []),
  ];
}
