// MSPTDfast v2, by Charlton and others, after Bishop and Ercole's multi-scale peak and trough detection.
import * as z from "zod";
import { detrend } from "../../dsp/fir.js";
import { indexOfMax, keepApart } from "../../dsp/peaks.js";
import { bpm, seconds } from "../params.js";
import { type Detection, type DetectorInput, defineStage, toSamples } from "../stage.js";

/** How many samples stand above both neighbours `k` away. It has no branch, as each would be a coin toss. */
function countMarked(x: Float64Array, k: number): number {
  let count = 0;
  for (let i = k; i + k < x.length; i++) count += +(x[i]! > x[i - k]!) & +(x[i]! > x[i + k]!);
  return count;
}

/** The samples that stand above both neighbours k away, for every k up to the one that marks the most. */
function multiScalePeaks(x: Float64Array, maxScale: number): number[] {
  const marked = (i: number, k: number): boolean =>
    i >= k && i + k < x.length && x[i]! > x[i - k]! && x[i]! > x[i + k]!;
  const counts = [0];
  for (let k = 1; k <= maxScale; k++) counts.push(countMarked(x, k));
  const bestScale = indexOfMax(counts, 1);
  const peaks: number[] = [];
  for (let i = 1; i < x.length - 1; i++) {
    let k = 1;
    while (k <= bestScale && marked(i, k)) k++;
    if (k > Math.max(1, bestScale)) peaks.push(i);
  }
  return peaks;
}

export const msptd = defineStage({
  description: "Samples that are maxima at every scale up to the dominant one",
  params: z.strictObject({
    segmentS: seconds(6, "Length of the segments that are searched"),
    overlap: z.number().min(0).max(0.9).default(0.2).describe("Share by which they overlap"),
    reducedHz: z.number().min(5).max(200).default(20).describe("Least rate that they are reduced to (Hz)"),
    slowestBpm: bpm(30, "The largest scale is half a beat at this rate"),
    refineS: seconds(0.05, "Each peak moves to the full-rate maximum within this distance", 1),
  }),
  run({ samples, fs }: DetectorInput, params): Detection {
    const length = Math.min(samples.length, toSamples(params.segmentS, fs));
    const hop = Math.max(1, Math.round(length * (1 - params.overlap)));
    const stride = Math.max(1, Math.floor(fs / params.reducedHz));
    const maxScale = toSamples(30 / params.slowestBpm, fs / stride);
    const reach = toSamples(params.refineS, fs);
    const found = new Set<number>();
    for (let next = 0, start = -1; start + length < samples.length || start < 0; next += hop) {
      start = Math.min(next, samples.length - length);
      const reduced = new Float64Array(Math.ceil(length / stride));
      for (let i = 0; i < reduced.length; i++) reduced[i] = samples[start + i * stride]!;
      for (const peak of multiScalePeaks(detrend(reduced), maxScale)) {
        const index = start + peak * stride;
        found.add(indexOfMax(samples, index - reach, index + reach + 1));
      }
    }
    const peaks = [...found].sort((a, b) => a - b);
    const heights = peaks.map((i) => samples[i]!);
    return { beats: keepApart(peaks, heights, 2 * reach + 1).map((i) => i / fs) };
  },
});
