import { centreS, type Span } from "../../../core/spans.js";
import { mean } from "../../../dsp/statistics.js";
import type { DetectedWindow } from "../../stage.js";
import type { BeatRate } from "./beat-rate.js";
import { confidenceInBeats, confidenceInHeart, confidenceInTrack } from "./confidence.js";
import { aroundTime, atTime } from "./frames.js";
import { hasPulseShape, type Signs } from "./presence.js";
import type { Track } from "./track.js";

/** Beats give the rate only if believed intervals fill this share of the window. */
const LEAST_FILLED = 0.45;
/** Against a clear line they must be very alike. An irregular rhythm makes no line, and then less will do. */
const LEAST_LIKENESS = { line: 0.95, noLine: 0.8 };
const CLEAR_LINE = 0.7;
/** How much of the track around a window bears on its confidence. */
const CONTEXT_S = 30;

/** All that is known about the rate over time. */
export interface Findings {
  beatRate(span: Span): BeatRate | null;
  trackBpm(span: Span): number;
  track: Track;
  signs: readonly Signs[];
  hasAccelerometer: boolean;
  /** The same signal could as well come from a faster heart. */
  mayHideBeats: boolean;
}

function trustsBeats({ filled, likeness }: BeatRate, signs: Signs, line: number): boolean {
  const isIrregular = line < CLEAR_LINE && hasPulseShape(signs);
  return !signs.moving && filled >= LEAST_FILLED && likeness >= LEAST_LIKENESS[isIrregular ? "noLine" : "line"];
}

/** A window's rate, from the beats or else from the track, and the confidence in it. */
export function rateWindow(span: Span, findings: Findings): DetectedWindow {
  const { startS, endS } = span;
  const { track, hasAccelerometer } = findings;
  const within = (values: readonly number[]): number[] => aroundTime(values, centreS(span), endS - startS);
  const near = (values: readonly number[]): number[] => aroundTime(values, centreS(span), CONTEXT_S);
  const signs = atTime(findings.signs, centreS(span));
  const beats = findings.beatRate(span);
  const trackBpm = findings.trackBpm(span);
  const isHeart = hasAccelerometer ? 1 : confidenceInHeart(signs, mean(near(track.foreign)));
  const isRight = findings.mayHideBeats ? isHeart / 2 : isHeart;
  if (beats && trustsBeats(beats, signs, mean(within(track.evidence)))) {
    return { startS, endS, hrBpm: beats.hrBpm, confidence: isRight * confidenceInBeats(beats, trackBpm) };
  }
  const confidence = isRight * confidenceInTrack(mean(within(track.certainty)), near(track.bpm));
  return { startS, endS, hrBpm: trackBpm, confidence };
}
