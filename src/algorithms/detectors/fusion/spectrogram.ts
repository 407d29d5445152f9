import { decimate } from "../../../dsp/decimate.js";
import { addScaled, product, zeroRows } from "../../../dsp/elementwise.js";
import { movingMean } from "../../../dsp/fir.js";
import { bandPass } from "../../../dsp/iir-filter.js";
import { dotProduct } from "../../../dsp/regression.js";
import { powerSpectrum } from "../../../dsp/spectrum.js";
import { clamp, extent, mean, median } from "../../../dsp/statistics.js";
import { tukey } from "../../../dsp/windows.js";
import { BINS, FFT_SIZE, FIRST_BIN, FRAME_STEP_S, WAVE_HZ } from "./frames.js";
import { cancelMotion, doubtRemnants, stillLevel } from "./motion.js";

const BAND_HZ = { low: 0.4, high: 7 };
const FRAME_S = 8;
const TAPER_SHARE = 0.3;
/** Loudness is evened out over this time, so that a jolt does not drown the rest of its frame. */
const LOUDNESS_S = 3;
/** The noise floor at a bin is the mean over this many around it. */
const FLOOR_BINS = 41;
/** The floor is taken from fourth roots, which a line barely lifts. In noise it then falls short by Γ(5/4)⁻⁴. */
const FLOOR_SHORTFALL = 1.48;
/** A line counts from about `faint` times the floor. Above `plain` it gains little: steps may outshout the pulse. */
const LINE = { faint: 3, plain: 20 };
/** If the accelerometer explains more of the PPG's power than this, its beats may be steps. */
const MOVING_SHARE = 0.2;

export interface Frame {
  /** For each bin, how much it looks like a line: 0 at the noise floor, and up to about 1.6. */
  evidence: Float64Array;
  /** For each bin, about the share of the power that a line there would have. */
  share: Float64Array;
  moving: boolean;
}

/** A PPG channel at `WAVE_HZ`, without its motion and evenly loud. */
export interface Wave {
  samples: Float64Array;
  /** By how clear its lines are. The channels' weights sum to 1. */
  weight: number;
}

export interface Spectrogram {
  frames: Frame[];
  waves: Wave[];
}

/** The gain at each sample that makes a signal evenly loud. */
function levelling(x: Float64Array): Float64Array {
  const width = Math.round(LOUDNESS_S * WAVE_HZ);
  const gain = movingMean(movingMean(product(x, x), width | 1), (width >> 1) | 1);
  for (let i = 0; i < gain.length; i++) gain[i] = gain[i]! > 0 ? 1 / Math.sqrt(gain[i]!) : 0;
  return gain;
}

/** Scaled so that a sine of power 1 makes a peak of height 1. */
function unitTaper(length: number): Float64Array {
  const taper = tukey(length, TAPER_SHARE);
  const scale = Math.SQRT2 / (mean(taper) * length);
  return taper.map((weight) => weight * scale);
}

const roots = new Float64Array(BINS - FIRST_BIN);
const floorRoots = new Float64Array(BINS - FIRST_BIN);

/**
 * A spectrum over its own floor, so that noise of any colour comes out near 1. It is first tilted to that of the slope,
 * whose floor is the more level.
 */
function whiten(power: Float64Array, ratios: Float64Array): Float64Array {
  for (let i = 0, bin = FIRST_BIN; bin < BINS; i++, bin++) {
    ratios[bin] = power[bin]! * bin * bin;
    roots[i] = Math.sqrt(Math.sqrt(ratios[bin]!));
  }
  movingMean(roots, FLOOR_BINS, floorRoots);
  for (let i = 0, bin = FIRST_BIN; bin < BINS; i++, bin++) {
    const square = floorRoots[i]! * floorRoots[i]!;
    ratios[bin] = square > 0 ? ratios[bin]! / (FLOOR_SHORTFALL * square * square) : 0;
  }
  return ratios;
}

/** Turns a whitened spectrum into evidence, in place. */
function toEvidence(ratios: Float64Array): Float64Array {
  const { faint, plain } = LINE;
  const scale = (plain + 1) / (faint + 1);
  for (let bin = FIRST_BIN; bin < BINS; bin++) {
    ratios[bin] = Math.log((scale * (faint + ratios[bin]!)) / (plain + ratios[bin]!));
  }
  return ratios;
}

function channelWeights(spectra: readonly Float64Array[][]): number[] {
  if (spectra.length === 1) return [1];
  const qualities = spectra.map((frames) => median(frames.map((ratios) => extent(ratios).max)) ** 2);
  const total = mean(qualities) * qualities.length || 1;
  return qualities.map((quality) => quality / total);
}

function weightedSum(spectra: readonly Float64Array[], weights: readonly number[]): Float64Array {
  if (spectra.length === 1) return spectra[0]!;
  return spectra.reduce((sum, spectrum, i) => addScaled(sum, spectrum, weights[i]!), new Float64Array(BINS));
}

export function spectrogram(ppg: readonly Float64Array[], accel: readonly Float64Array[], fs: number): Spectrogram {
  const reduce = (x: Float64Array): Float64Array =>
    bandPass(decimate(x, fs / WAVE_HZ), BAND_HZ.low, BAND_HZ.high, WAVE_HZ);
  const [channels, axes] = [ppg.map(reduce), accel.map(reduce)];
  const cleaned = axes.length > 0 ? cancelMotion(channels, axes, stillLevel(accel)) : channels;
  const gains = cleaned.map(levelling);
  const even = cleaned.map((x, c) => product(x, gains[c]!));
  const removed =
    axes.length > 0 ? cleaned.map((x, c) => product(addScaled(channels[c]!.slice(), x, -1), gains[c]!)) : [];

  const { length } = channels[0]!;
  const taper = unitTaper(Math.min(length, FRAME_S * WAVE_HZ));
  const hop = FRAME_STEP_S * WAVE_HZ;
  const starts = Array.from({ length: Math.ceil(length / hop) + 1 }, (_, t) =>
    clamp(t * hop - (taper.length >> 1), 0, length - taper.length),
  );
  const powerAt = (x: Float64Array, start: number): Float64Array =>
    powerSpectrum(x.subarray(start, start + taper.length), FFT_SIZE, taper, BINS);
  const energyAt = (x: Float64Array, start: number): number => dotProduct(x, x, start, start + taper.length);
  const powers = even.map((x) => starts.map((start) => powerAt(x, start)));
  const spectra = powers.map((channel) => zeroRows(starts.length, BINS).map((row, t) => whiten(channel[t]!, row)));
  const weights = channelWeights(spectra);
  const motionShareAt = (start: number): number =>
    channels.reduce((sum, x, c) => sum + weights[c]! * (1 - energyAt(cleaned[c]!, start) / energyAt(x, start) || 0), 0);

  const frames = starts.map((start, t): Frame => {
    const joint = (channels: Float64Array[][]): Float64Array =>
      weightedSum(
        channels.map((channel) => channel[t]!),
        weights,
      );
    const evidence = toEvidence(joint(spectra));
    const moving = axes.length > 0 && motionShareAt(start) > MOVING_SHARE;
    const share = joint(powers);
    if (moving)
      doubtRemnants(
        evidence,
        share,
        weightedSum(
          removed.map((x) => powerAt(x, start)),
          weights,
        ),
      );
    return { evidence, share, moving };
  });
  return { frames, waves: even.map((samples, c) => ({ samples, weight: weights[c]! })) };
}
