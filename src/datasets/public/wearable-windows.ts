// The windows that papers on exercise have used since the Signal Processing Cup of 2015.
import type { ReferenceWindow } from "../../core/reference.js";
import { type Span, slidingWindows } from "../../core/spans.js";

const WINDOW_S = 8;
const STEP_S = 2;

/** From a publisher's list, which has a rate for each window. */
export function listedWindows(ratesBpm: Float64Array): ReferenceWindow[] {
  return Array.from(ratesBpm, (hrBpm, i) => ({
    startS: STEP_S * i,
    endS: STEP_S * i + WINDOW_S,
    hrBpm: hrBpm > 0 ? hrBpm : null,
  }));
}

export function computedWindows(durationS: number, rateOver: (span: Span) => number | null): ReferenceWindow[] {
  return slidingWindows(durationS, WINDOW_S, STEP_S).map((span) => ({ ...span, hrBpm: rateOver(span) }));
}
