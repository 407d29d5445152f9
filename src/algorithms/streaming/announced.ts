import { type Beat, type EstimatedWindow, rateFromBeats, type ShownRate } from "../../core/estimate.js";
import { firstIndex, type Span, TIME_EPSILON_S } from "../../core/spans.js";
import type { DetectedWindow } from "../stage.js";

export interface DisplayState extends ShownRate {
  confidence?: number;
}

/** All that a stream has said, in time order. */
export interface Announced {
  beats: Beat[];
  display: DisplayState[];
  /** Whether it ever set its display, if only to blank. Otherwise its rates come from its beats. */
  givesRates: boolean;
}

/** A window as it stands at its end: the rate that is shown, or that of the beats announced by then. */
export function windowAtEnd({ beats, display, givesRates }: Announced, span: Span): DetectedWindow {
  const nowS = span.endS + TIME_EPSILON_S;
  const state = display[firstIndex(display.length, (i) => display[i]!.fromS > nowS) - 1];
  const known = (): Beat[] =>
    beats.slice(
      firstIndex(beats.length, (i) => beats[i]!.timeS >= span.startS),
      firstIndex(beats.length, (i) => beats[i]!.announcedS! > nowS),
    );
  const hrBpm = givesRates ? (state?.hrBpm ?? null) : rateFromBeats(known(), span);
  return { startS: span.startS, endS: span.endS, hrBpm, confidence: state?.confidence };
}

/** The display, where an SQI has the last word: it then changes only as each window ends. */
export function shownRates(display: readonly DisplayState[], windows: readonly EstimatedWindow[]): ShownRate[] {
  const isGated = windows.some(({ gate }) => gate);
  const firstEndS = isGated ? windows[0]!.endS : Number.POSITIVE_INFINITY;
  const own = display.filter(({ fromS }) => fromS < firstEndS).map(({ fromS, hrBpm }) => ({ fromS, hrBpm }));
  return isGated ? [...own, ...windows.map(({ endS, hrBpm }) => ({ fromS: endS, hrBpm }))] : own;
}
