import { movingMedian, runsWhere } from "../dsp/peaks.js";
import { median, quantiles } from "../dsp/statistics.js";

const SATURATED = 253;
/** A frame is a touch error if its red is this far from the recording's usual level, as a share of it… */
const MAX_FROM_OVERALL = 0.35;
/** …or if it strays from the seconds around it by both this many levels of 255 and this many pulse heights. */
const MAX_FROM_LOCAL = 15;
const MAX_PULSE_HEIGHTS = 4;
const LOCAL_REACH_S = 4;
const STEP_PULSE_HEIGHTS = 3;
const LEAST_STEP = 3;
const LISTED_STEPS = 5;

/** Which frames count: those near the recording's own level, all, or those with mean red in a range. */
export type FrameGate = "auto" | "off" | [low: number, high: number];

export interface CameraFrames {
  frames: number;
  rejectedFrames: number;
  /** With the rejected frames still in. */
  brightness: Float64Array;
}

export interface FilmedPulse {
  /** The brightness, with NaN for each touch error. */
  samples: Float64Array;
  /** Takes the same frames out of another colour. */
  keep(colour: Float64Array): Float64Array;
  /** Which of red, green and blue was taken, unless one was chosen. */
  colour: number;
  isSaturated: boolean;
  frames: CameraFrames;
  warnings: string[];
}

/** The usual peak-to-peak swing within a second and a half. */
function pulseHeight(brightness: Float64Array, fps: number): number {
  const length = Math.round(1.5 * fps);
  const swings = Array.from({ length: Math.max(1, Math.floor(brightness.length / length)) }, (_, i) => {
    const [low, high] = quantiles(brightness.subarray(i * length, (i + 1) * length), [0, 1]);
    return high! - low!;
  });
  return median(swings.filter(Number.isFinite));
}

function touchErrors(
  red: Float64Array,
  brightness: Float64Array,
  fps: number,
  height: number,
  gate: FrameGate,
): boolean[] {
  if (gate === "off") return Array.from(red, () => false);
  if (gate !== "auto") return Array.from(red, (value) => value < gate[0] || value > gate[1]);
  const overall = median(red.filter(Number.isFinite));
  const local = movingMedian(brightness, Math.round(LOCAL_REACH_S * fps));
  const allowed = Math.max(MAX_FROM_LOCAL, MAX_PULSE_HEIGHTS * height);
  return local.map(
    (level, i) =>
      Math.abs(red[i]! - overall) > MAX_FROM_OVERALL * Math.abs(overall) + height ||
      Math.abs(brightness[i]! - level) > allowed,
  );
}

function pressureSteps(brightness: Float64Array, rejected: readonly boolean[], fps: number, height: number): number[] {
  const reach = Math.max(1, Math.round(fps / 2));
  const kept = [...rejected.keys()].filter((i) => !rejected[i]);
  const level = movingMedian(
    kept.map((i) => brightness[i]!),
    reach,
  );
  const limit = Math.max(LEAST_STEP, STEP_PULSE_HEIGHTS * height);
  const steps = runsWhere(kept.length, (i) => Math.abs(level[i + reach]! - level[i - reach]!) > limit);
  return steps.map(([start, end]) => kept[(start + end) >> 1]!);
}

/**
 * Takes the colour that holds the pulse, unless one is `chosen`, and rejects touch errors. `fps` may be approximate.
 */
export function readFrames(
  colours: readonly Float64Array[],
  chosen: Float64Array | undefined,
  fps: number,
  gate: FrameGate = "auto",
): FilmedPulse {
  const [red, green] = colours as [Float64Array, Float64Array];
  const isSaturated = median(red.filter(Number.isFinite)) >= SATURATED && red.every((value) => !(value > 255));
  const usesGreen = isSaturated && !Array.isArray(gate) && pulseHeight(green, fps) > pulseHeight(red, fps);
  const colour = usesGreen
    ? 1
    : Math.max(
        0,
        colours.findIndex((values) => pulseHeight(values, fps) > 0),
      );
  const brightness = chosen ?? colours[colour]!;
  const height = pulseHeight(brightness, fps);
  const rejected = touchErrors(red, brightness, fps, height, gate);
  const rejectedFrames = rejected.filter(Boolean).length;

  const warnings =
    rejectedFrames > 0 ? [`${rejectedFrames} of ${red.length} frames were rejected as touch errors.`] : [];
  if (rejectedFrames > red.length / 2) {
    warnings.push(`The usual mean red is ${median(red).toFixed(0)}; --gate sets which frames count.`);
  }
  const steps = new Set(
    pressureSteps(brightness, rejected, fps, height).map((frame) => `${(frame / fps).toFixed(0)} s`),
  );
  if (steps.size > 0) {
    const times = [...steps].slice(0, LISTED_STEPS).join(", ");
    warnings.push(
      `Uneven finger pressure: the brightness steps near ${times}. Rest the finger lightly and keep it still.`,
    );
  }
  const keep = (values: Float64Array): Float64Array => values.map((value, i) => (rejected[i] ? Number.NaN : value));
  return {
    samples: keep(brightness),
    keep,
    colour,
    isSaturated,
    frames: { frames: red.length, rejectedFrames, brightness },
    warnings,
  };
}
