// Zong, Heldt, Moody and Mark, Computers in Cardiology 30:259–262, 2003, as adapted for PPG by Vest and others, 2018.
import * as z from "zod";
import { indexOfMax, plateauMiddle } from "../../dsp/peaks.js";
import { mean, quantiles } from "../../dsp/statistics.js";
import { factor, seconds } from "../params.js";
import { type Detection, type DetectorInput, defineStage, toSamples } from "../stage.js";

/** The method's levels are in units of a signal that spans ±2000. */
const FULL_SCALE = 4000;

const params = z.strictObject({
  slopeS: seconds(0.17, "Rises are summed over this long"),
  learnS: seconds(8, "Length of the learning pass"),
  refractoryS: seconds(0.34, "The slope sum's maximum is sought, and no new pulse accepted, for this long"),
  threshold: factor(1 / 3, "The threshold, as a share of the running level"),
  adaptation: z.number().min(0).max(1).default(0.1).describe("Share of the way that the level moves to each maximum"),
  leastRise: factor(10, "The slope sum must rise by more than this, on a scale of ±2000"),
  patienceS: seconds(2.5, "The level starts to fall after this long without a pulse"),
  fallPerS: factor(125, "How fast it then falls, on a scale of ±2000 (1/s)"),
  leastLevel: factor(5, "Where it stops falling, on a scale of ±2000"),
  flatShare: factor(0.1, "The rise has flattened where the slope sum is below this share of its swing"),
  onsetBeforeS: seconds(0.2, "The onset is the lowest local minimum from this long before that point"),
  onsetAfterS: seconds(0.05, "…to this long after it"),
  scaleTrim: z.number().min(0).max(0.25).default(0.01).describe("Share of samples left beyond each end of ±2000"),
});

type Params = z.output<typeof params>;

/** The sum of the rises over the last `width` samples, on the method's scale. */
function slopeSum(samples: Float64Array, width: number, trim: number): Float64Array {
  const [low, high] = quantiles(samples, [trim, 1 - trim]) as [number, number];
  const gain = high > low ? FULL_SCALE / (high - low) : 0;
  const riseAt = (i: number): number => (i > 0 ? Math.max(0, samples[i]! - samples[i - 1]!) : 0);
  const sums = new Float64Array(samples.length);
  for (let i = 1; i < sums.length; i++) sums[i] = sums[i - 1]! + gain * (riseAt(i) - riseAt(i - width));
  return sums;
}

/** Where the slope sum starts each rise that crosses the threshold. Fills `thresholds`, for plots. */
function findRises(sums: Float64Array, fs: number, settings: Params, thresholds: Float64Array): number[] {
  const learning = Math.min(sums.length, toSamples(settings.learnS, fs));
  const refractory = toSamples(settings.refractoryS, fs);
  const usual = mean(sums.subarray(0, learning));
  let level = 3 * usual;

  const pass = (end: number, firstThreshold: number, adaptive: boolean): number[] => {
    const rises: number[] = [];
    let threshold = firstThreshold;
    for (let i = 0, lastPulse = 0; i < end; i++) {
      thresholds[i] = threshold;
      if (sums[i]! > threshold) {
        const top = indexOfMax(sums, i, i + refractory);
        const bottom = indexOfMax(sums, i - toSamples(settings.slopeS, fs), i + 1, -1);
        const swing = sums[top]! - sums[bottom]!;
        if (swing <= settings.leastRise) continue;
        let start = top;
        while (start > bottom && sums[start]! > sums[bottom]! + settings.flatShare * swing) start--;
        rises.push(start);
        level += settings.adaptation * (sums[top]! - level);
        thresholds.fill(threshold, i, i + refractory);
        lastPulse = i;
        i += refractory - 1;
      } else if (i - lastPulse > settings.patienceS * fs && level > settings.leastLevel) {
        level = Math.max(settings.leastLevel, level - settings.fallPerS / fs);
      } else continue;
      if (adaptive) threshold = settings.threshold * level;
    }
    return rises;
  };

  pass(learning, 2 * usual, false);
  return pass(sums.length, usual, true);
}

/** The lowest local minimum in start…end, if there is one. */
function lowestMinimum(x: Float64Array, start: number, end: number): number | undefined {
  let lowest: number | undefined;
  for (let i = Math.max(1, start); i <= Math.min(end, x.length - 2); i++) {
    if (x[i]! <= x[i - 1]! && x[i]! < x[i + 1]! && (lowest === undefined || x[i]! < x[lowest]!)) lowest = i;
  }
  return lowest;
}

export const qppg = defineStage({
  description: "Onsets where the sum of recent rises crosses an adaptive threshold; peaks lie between them",
  params,
  run({ samples, fs, trace }: DetectorInput, settings): Detection {
    const sums = slopeSum(samples, toSamples(settings.slopeS, fs), settings.scaleTrim);
    const thresholds = new Float64Array(samples.length);
    const [before, after] = [toSamples(settings.onsetBeforeS, fs), toSamples(settings.onsetAfterS, fs)];
    const onsets: number[] = [];
    for (const rise of findRises(sums, fs, settings, thresholds)) {
      const onset = lowestMinimum(samples, rise - before, rise + after) ?? rise;
      // A slow upstroke can cross twice, and both crossings then lead back to one onset.
      if (onset > (onsets.at(-1) ?? -1)) onsets.push(onset);
    }
    trace("Decision", "slope sum", sums);
    trace("Decision", "threshold", thresholds);
    const peaks = onsets.map((onset, i) => indexOfMax(samples, onset, onsets[i + 1]));
    // A maximum at the end of its stretch is an upstroke that was cut short.
    const whole = peaks.filter((peak, i) => peak < (onsets[i + 1] ?? samples.length) - 1);
    return { beats: whole.map((peak) => plateauMiddle(samples, peak) / fs) };
  },
});
