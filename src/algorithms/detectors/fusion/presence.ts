import { runsWhere } from "../../../dsp/peaks.js";
import { mean, median } from "../../../dsp/statistics.js";
import { between } from "./candidates.js";
import { aroundTime, FRAME_STEP_S } from "./frames.js";
import { likenessesOf } from "./merit.js";
import type { Pulse } from "./pulses.js";
import type { Frame } from "./spectrogram.js";
import type { Hint, Track } from "./track.js";

/** Shapes are judged over this time, or over so many periods if that is longer. */
const SHAPE_SPAN = { leastS: 20, periods: 20 };
const LINE_SPAN_S = 42;
const LEAST_PULSES = 4;
/** Noise in a narrow band repeats its shape nearly as well as `any`, but rises no faster than it falls. */
const LEAST_LIKENESS = { any: 0.985, lopsided: 0.85 };
/** The asymmetry that noise reaches: `reach` over the root of the number of pulses, and `least` however many. */
const NOISE_ASYMMETRY = { reach: 1.7, least: 0.3 };
/**
 * The evidence that a track finds in noise, and how far above that it reaches, times the root of the seconds: over the
 * `whole` signal, and in the luckiest `part` of it. Found by simulation.
 */
const NOISE_EVIDENCE = { usual: 0.12, whole: 2.2, part: 2.8 };
/** In noise the track has many rivals. */
const LEAST_CERTAINTY = 0.6;
/** Enough for a stretch of a signal that as a whole has a line. Motion hides a pulse, but does not stop it. */
const FAINT_EVIDENCE = { still: 0.33, moving: 0.15 };
/** The track is followed across so long a time between two sightings of the pulse. */
const BRIDGED_S = { still: 20, moving: 60 };
/** A shorter sighting, on its own, is chance, unless it fills a lull. */
const GLIMPSE_S = 10;

/** The signs of a pulse in the seconds around one frame. */
export interface Signs {
  pulses: number;
  /** The median of the pulses' likeness, and that of their asymmetry. */
  likeness: number;
  asymmetry: number;
  /** The evidence along the track. */
  line: number;
  moving: boolean;
  /** A pulse was seen here in a lull. */
  glimpsed: boolean;
}

export function signsOfPulse(
  pulses: readonly Pulse[],
  track: Track,
  frames: readonly Frame[],
  glimpses: ReadonlyMap<number, Hint>,
): Signs[] {
  const endS = (frames.length - 1) * FRAME_STEP_S;
  return frames.map(({ moving }, t) => {
    const spanS = Math.max(SHAPE_SPAN.leastS, (SHAPE_SPAN.periods * 60) / track.bpm[t]!);
    const startS = Math.max(0, Math.min(endS - spanS, t * FRAME_STEP_S - spanS / 2));
    const near = between(pulses, startS, startS + spanS);
    const evidence = aroundTime(track.evidence, t * FRAME_STEP_S, LINE_SPAN_S);
    return {
      pulses: near.length,
      likeness: median(likenessesOf(near)) || 0,
      asymmetry: Math.abs(median(near.map(({ asymmetry }) => asymmetry))) || 0,
      line: Math.min(median(evidence), mean(evidence)),
      moving,
      glimpsed: glimpses.has(t),
    };
  });
}

/** Steps are lopsided too, so under motion no shape counts. */
export function hasPulseShape({ pulses, likeness, asymmetry, moving }: Signs): boolean {
  const isLopsided = asymmetry > Math.max(NOISE_ASYMMETRY.least, NOISE_ASYMMETRY.reach / Math.sqrt(pulses));
  return !moving && pulses >= LEAST_PULSES && likeness > LEAST_LIKENESS[isLopsided ? "lopsided" : "any"];
}

const beyondNoise = (evidence: number, spanS: number, scope: "whole" | "part"): boolean =>
  evidence > NOISE_EVIDENCE.usual + NOISE_EVIDENCE[scope] / Math.sqrt(spanS);

/** For each frame, whether there is a pulse at all: beats that are shaped like one, or a line in the spectrum. */
export function pulsePresence(signs: readonly Signs[], track: Track, durationS: number): boolean[] {
  const wholeHasLine = beyondNoise(mean(track.evidence), durationS, "whole") && mean(track.certainty) > LEAST_CERTAINTY;
  const present = signs.map(
    (sign) =>
      sign.glimpsed ||
      hasPulseShape(sign) ||
      beyondNoise(sign.line, Math.min(durationS, LINE_SPAN_S), "part") ||
      (wholeHasLine && sign.line > FAINT_EVIDENCE[sign.moving ? "moving" : "still"]),
  );
  for (const [start, end] of runsWhere(present.length, (t) => !present[t])) {
    const movingShare = mean(signs.slice(start, end).map(({ moving }) => Number(moving)));
    const isShort = (end - start) * FRAME_STEP_S <= BRIDGED_S[movingShare > 0.5 ? "moving" : "still"];
    if (isShort && start > 0 && end < present.length) present.fill(true, start, end);
  }
  for (const [start, end] of runsWhere(present.length, (t) => present[t]!)) {
    if ((end - start) * FRAME_STEP_S < Math.min(durationS, GLIMPSE_S)) present.fill(false, start, end);
  }
  return present.map((isPresent, t) => isPresent || signs[t]!.glimpsed);
}
