import { fileError } from "../core/errors.js";
import type { Cut } from "./channels.js";

/** Of one channel: 2 GB once read. */
export const MAX_SAMPLES = 250_000_000;
/** A recording in segments may be mostly gaps, so a cut is asked for sooner: after 400 MB, or 111 h at 125 Hz. */
export const MAX_GAPPED_SAMPLES = 50_000_000;

/** Whole steps of a file, such as samples or frames: `from` is the first, and `to` the one after the last. */
export interface Extent {
  from: number;
  to: number;
}

const seconds = (value: number): string => `${Number(value.toFixed(3))} s`;

/** The steps that cover a cut, in a recording of `steps` at `stepHz`. */
export function extentOf(path: string, cut: Cut, steps: number, stepHz: number): Extent {
  const { fromS = 0, toS = Number.POSITIVE_INFINITY } = cut;
  const from = Math.max(0, Math.floor(fromS * stepHz));
  if (from > 0 && from >= steps) {
    const cause = `it ends at ${seconds(steps / stepHz)}, before the start that was asked for, ${seconds(fromS)}`;
    throw fileError(path, cause, "Lower --from-s (fromS in a manifest).");
  }
  return { from, to: Math.max(from, Math.min(steps, Math.ceil(toS * stepHz))) };
}

/** Room for a channel in which every sample is still missing. */
export function emptyChannel(path: string, samples: number, fs: number, limit: number = MAX_SAMPLES): Float64Array {
  if (samples > limit) {
    const hours = (count: number): number => Number((count / fs / 3600).toPrecision(3));
    throw fileError(
      path,
      `its ${hours(samples)} hours are over the limit of ${limit / 1e6} million samples a channel (${hours(limit)} hours at its rate)`,
      "Choose a part with --from-s and --to-s (fromS and toS in a manifest).",
    );
  }
  return new Float64Array(samples).fill(Number.NaN);
}
