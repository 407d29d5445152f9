import type * as z from "zod";
import type { Span } from "../core/spans.js";
import type { StreamStage } from "./streaming/stream.js";

/** A rate above this is taken for a fault in the method. */
export const MAX_ANSWER_BPM = 1000;

export interface StageInput {
  /** Finite samples with no gap, pulses pointing up. */
  samples: Float64Array;
  fs: number;
  warn(message: string): void;
}

/** Times, here and in the result, are seconds from the first of these samples. */
export interface DetectorInput extends StageInput {
  /** `samples` before the filter. */
  raw: Float64Array;
  /** Further PPG channels, filtered like `samples`. */
  extraPpg: Float64Array[];
  /** `extraPpg` before the filter. */
  extraRaw?: Float64Array[];
  /** Accelerometer axes, unfiltered. */
  accel: Float64Array[];
  /** The config's windows that lie inside these samples. */
  windows: Span[];
  /**
   * Hands an intermediate signal, at the rate of `samples`, to `ppg-eval inspect`. Those of one `panel` share an axis.
   * A function is called only if the signal is wanted.
   */
  trace(panel: string, name: string, values: Float64Array | (() => Float64Array), startS?: number): void;
}

export interface DetectedWindow extends Span {
  hrBpm: number | null;
  /** From 0 to 1. */
  confidence?: number;
}

/** Beats, rates, or both. */
export interface Detection {
  /** Systolic peaks, ascending. */
  beats?: number[];
  /** One for each beat: a sharper time, from which intervals are measured. */
  intervalTimes?: number[];
  /** One for each beat: false where the interval that ends there should not count towards the rate. */
  kept?: boolean[];
  windows?: DetectedWindow[];
}

export type Params = Record<string, unknown>;

/** Returns as many samples as it was given. */
export type Filter<P = Params> = (input: StageInput, params: P) => ArrayLike<number> | Promise<ArrayLike<number>>;

/** Returns one number for a filtered window; the config's `min` and `max` say which values are good. */
export type Sqi<P = Params> = (input: StageInput, params: P) => number | Promise<number>;

export type Detector<P = Params> = (input: DetectorInput, params: P) => Detection | Promise<Detection>;

export interface IntervalsInput {
  intervalsS: number[];
  /** Of the signal that they come from. */
  durationS: number;
}

/** A stage's help text, validation and JSON Schema all come from `params`. */
export interface Stage<Input, Output, Schema extends z.ZodObject = z.ZodObject> {
  description: string;
  params: Schema;
  /**
   * For a detector that compares the signal with zero: where no band-pass has taken off the mean, the pipeline does.
   */
  needsZeroMean?: boolean;
  /** For a detector that does not look at the signal: its rate for every window of the config, gaps included. */
  blindRate?(params: z.output<Schema>): number;
  run(input: Input, params: z.output<Schema>): Output;
}

export type DetectorStage = Stage<DetectorInput, Detection | Promise<Detection>> | StreamStage;

/** Only ties the type of `run`'s parameters to the schema. */
export function defineStage<Input, Output, Schema extends z.ZodObject>(
  stage: Stage<Input, Output, Schema>,
): Stage<Input, Output, Schema> {
  return stage;
}

export function toSamples(seconds: number, fs: number): number {
  return Math.max(1, Math.round(seconds * fs));
}
