import type { Span } from "../../../core/spans.js";
import { product } from "../../../dsp/elementwise.js";
import { movingMean } from "../../../dsp/fir.js";
import { interpolate, sampleAt } from "../../../dsp/resample.js";
import { FRAME_STEP_S, WAVE_HZ } from "./frames.js";
import type { Wave } from "./spectrogram.js";

const TURN = 2 * Math.PI;
/** Smoothing twice over this time keeps about 6 bpm on either side of the track. */
const SMOOTHING_S = 3.2;
/** A line with this power, in a wave of power 1, is believed by half. */
const FAINT_POWER = 0.01;

/** How far the waves' own phase gains on the track's with each sample, in cycles. */
function phaseGains(cycles: Float64Array, waves: readonly Wave[]): Float64Array {
  const { length } = cycles;
  const [cosines, sines] = [new Float64Array(length), new Float64Array(length)];
  for (let i = 0; i < length; i++) {
    const angle = TURN * (cycles[i]! - Math.round(cycles[i]!));
    cosines[i] = Math.cos(angle);
    sines[i] = -Math.sin(angle);
  }
  const width = Math.round(SMOOTHING_S * WAVE_HZ) | 1;
  const smooth = (x: Float64Array): Float64Array => movingMean(movingMean(x, width), width, x);
  const [gains, powers] = [new Float64Array(length), new Float64Array(length)];
  for (const { samples, weight } of waves) {
    const [re, im] = [smooth(product(samples, cosines)), smooth(product(samples, sines))];
    for (let i = 1; i < length; i++) {
      gains[i]! += weight * (im[i]! * re[i - 1]! - re[i]! * im[i - 1]!);
      powers[i]! += weight * (re[i]! * re[i]! + im[i]! * im[i]!);
    }
  }
  for (let i = 0; i < length; i++) gains[i]! /= TURN * (powers[i]! + FAINT_POWER);
  return gains;
}

/**
 * The mean rate over any span, from the cycles that the line under the track makes in it. That is what counting beats
 * would give, and finer than a spectrum's peak.
 */
export function cycleCounter(trackBpm: readonly number[], waves: readonly Wave[]): (span: Span) => number {
  const { length } = waves[0]!.samples;
  const bpm = interpolate([...trackBpm.keys()], trackBpm, length, 1 / (FRAME_STEP_S * WAVE_HZ));
  const cycles = new Float64Array(length);
  for (let i = 1; i < length; i++) cycles[i] = cycles[i - 1]! + bpm[i]! / (60 * WAVE_HZ);
  const gains = phaseGains(cycles, waves);
  for (let i = 0, gained = 0; i < length; i++) {
    gained += gains[i]!;
    cycles[i]! += gained;
  }
  return ({ startS, endS }) => {
    const end = Math.min(endS * WAVE_HZ, length - 1);
    const start = Math.min(startS * WAVE_HZ, end - 1);
    return (60 * WAVE_HZ * (sampleAt(cycles, end) - sampleAt(cycles, start))) / (end - start);
  };
}
