// The chance that a window's rate is within 5 bpm. The weights are logistic fits to the tuning data.
import { clamp } from "../../../dsp/statistics.js";
import type { BeatRate } from "./beat-rate.js";
import type { Signs } from "./presence.js";

const OF_BEATS = { offset: 3.7, filled: 3.3, scatter: -0.94, disagreement: -0.46 };
const OF_TRACK = { offset: -0.63, certainty: 1.6, swing: -3.5 };
const OF_HEART = { offset: 4.1, foreign: -1.9, symmetry: -1.7, likeness: 0.55, line: -1.7 };
/** Beyond these, more says nothing new. */
const MOST = { scatterBpm: 30, disagreementBpm: 10, swing: 0.5 };
/** Over this range of asymmetry, a wave turns from what motion usually makes into what a pulse does. */
const ASYMMETRY = { motion: 0.2, pulse: 0.4 };

const logistic = (odds: number): number => 1 / (1 + Math.exp(-odds));

/** Stretches the last hundredths below 1, where a likeness or a certainty says most. */
const nearnessToOne = (value: number): number => -Math.log(1.01 - value);

/** An irregular rhythm hides beats that eject nothing, and its rate hangs on where the window's edges fall. */
export function confidenceInBeats({ hrBpm, filled, scatter }: BeatRate, trackBpm: number): number {
  return logistic(
    OF_BEATS.offset +
      OF_BEATS.filled * filled +
      OF_BEATS.scatter * Math.sqrt(Math.min(scatter * hrBpm, MOST.scatterBpm)) +
      OF_BEATS.disagreement * Math.sqrt(Math.min(Math.abs(hrBpm - trackBpm), MOST.disagreementBpm)),
  );
}

/** A track that swings widely in `nearBpm` may be changing lines. */
export function confidenceInTrack(certainty: number, nearBpm: readonly number[]): number {
  const swing = Math.min(Math.log(Math.max(...nearBpm) / Math.min(...nearBpm)), MOST.swing);
  return logistic(OF_TRACK.offset + OF_TRACK.certainty * nearnessToOne(certainty) + OF_TRACK.swing * swing);
}

/**
 * The chance that a rhythm is the heart's, with no accelerometer to say so. Against it speak a `foreign` line beside
 * it, and a strong line whose waves are symmetric or unlike each other.
 */
export function confidenceInHeart({ asymmetry, likeness, line }: Signs, foreign: number): number {
  const symmetry = clamp((ASYMMETRY.pulse - asymmetry) / (ASYMMETRY.pulse - ASYMMETRY.motion), 0, 1);
  return logistic(
    OF_HEART.offset +
      OF_HEART.foreign * foreign +
      OF_HEART.symmetry * symmetry +
      OF_HEART.likeness * nearnessToOne(likeness) +
      OF_HEART.line * line,
  );
}
