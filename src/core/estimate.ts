import { InputError } from "./errors.js";
import { firstIndex, type Span, TIME_EPSILON_S } from "./spans.js";

/** What the preset `guess` always answers. Its error is the one that no skill earns. */
export const GUESS_BPM = 80;

export interface Beat {
  /** The systolic peak. */
  timeS: number;
  /** The interval that ends at this beat, from the sharpest times the method has. Null at the start and after a gap. */
  intervalS: number | null;
  /** Whether that interval counts towards heart rate and HRV. */
  kept: boolean;
  /** From a stream: the end of the block in which it was announced. */
  announcedS?: number;
}

/** What a stream's display shows from `fromS`, the end of a block, until the next entry. */
export interface ShownRate {
  fromS: number;
  hrBpm: number | null;
}

export interface EstimatedWindow extends Span {
  /** Null where the method gives no rate. */
  hrBpm: number | null;
  /** The signal-quality index, or failing that the detector's confidence. */
  sqi: number | null;
  /** Present under an SQI: how far inside its limits the window is (negative: rejected), and the rate regardless. */
  gate?: { margin: number; hrBpm: number | null };
}

/** What a method makes of a signal. Beats and windows are in time order; either may be empty. */
export interface Estimate {
  beats: Beat[];
  windows: EstimatedWindow[];
  /** Which of the two gives the rate over a span that is not one of the method's own windows. */
  rateFrom: "beats" | "windows";
  /** From a stream that gives rates. Any span then has the rate that is shown at its end, whatever `rateFrom` says. */
  shown?: ShownRate[];
  /** Where samples were missing or flat. */
  gaps: Span[];
  warnings: string[];
}

/** Beats at ascending times, with every interval kept for which `keep` holds. */
export function beatsAt(timesS: readonly number[], keep: (fromS: number, toS: number) => boolean = () => true): Beat[] {
  if (typeof timesS?.map !== "function" || typeof keep !== "function")
    throw new InputError("beatsAt takes a list of times in seconds.");
  // A typed array would map its beats to numbers.
  return [...timesS].map((timeS, i) =>
    i === 0
      ? { timeS, intervalS: null, kept: false }
      : { timeS, intervalS: timeS - timesS[i - 1]!, kept: keep(timesS[i - 1]!, timeS) },
  );
}

export function shownAt(shown: readonly ShownRate[], timeS: number): number | null {
  return shown[firstIndex(shown.length, (i) => shown[i]!.fromS > timeS + TIME_EPSILON_S) - 1]?.hrBpm ?? null;
}

/**
 * 60 / the mean of the kept intervals that lie inside the span, given at least two. A stream must have announced them
 * by its end.
 */
export function rateFromBeats(beats: readonly Beat[], span: Span): number | null {
  let sumS = 0;
  let count = 0;
  const first = firstIndex(beats.length, (i) => beats[i]!.timeS >= span.startS);
  for (let i = first + 1; i < beats.length && beats[i]!.timeS < span.endS; i++) {
    const { intervalS, kept, announcedS = 0 } = beats[i]!;
    if (announcedS > span.endS + TIME_EPSILON_S) break;
    if (!kept || intervalS === null) continue;
    sumS += intervalS;
    count++;
  }
  return count >= 2 ? (60 * count) / sumS : null;
}
