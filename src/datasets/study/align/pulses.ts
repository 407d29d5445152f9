// This detector serves alignment alone and has no settings, so that no method has a hand in its own reference.
import type { Signal } from "../../../core/signal.js";
import { gradient } from "../../../dsp/fir.js";
import { bandPass } from "../../../dsp/iir-filter.js";
import { keepApart, localExtrema, refinePeak, runsWhere, typicalPeakHeight } from "../../../dsp/peaks.js";

const BAND_HZ = [0.6, 5] as const;
/** Of the usual upstroke's slope. A diastolic wave rises more gently. */
const THRESHOLD = 0.5;
const REFRACTORY_S = 0.27;
const SHORTEST_RUN_S = 4;

function upstrokes(samples: Float64Array, fs: number): number[] {
  const slope = gradient(bandPass(samples, ...BAND_HZ, fs));
  const usual = typicalPeakHeight(slope, Math.round(1.5 * fs), 5);
  const candidates = localExtrema(slope).filter((i) => slope[i]! > THRESHOLD * usual[i]!);
  const heights = candidates.map((i) => slope[i]!);
  return keepApart(candidates, heights, REFRACTORY_S * fs).map((i) => refinePeak(slope, i));
}

/** The time of each pulse's steepest rise. */
export function findPulsesS({ ppg, fs }: Signal): number[] {
  return runsWhere(ppg.length, (i) => Number.isFinite(ppg[i]), SHORTEST_RUN_S * fs).flatMap(([start, end]) =>
    upstrokes(ppg.subarray(start, end), fs).map((index) => (start + index) / fs),
  );
}
