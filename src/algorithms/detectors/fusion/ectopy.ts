import type { Pulse } from "./pulses.js";

/** A premature beat's interval is at most this share of the pause that follows it. */
const EARLY_SHARE = 0.8;
/** A pattern repeats its intervals within this share, at least so many times. Fibrillation does not. */
const PATTERN = { tolerance: 0.1, repeats: 8 };

const RHYTHMS = [
  { beats: 2, name: "bigeminy", which: "second" },
  { beats: 3, name: "trigeminy", which: "third" },
];

/** Whether somewhere every so many `beats` one comes early. */
function hasPattern(intervalsS: readonly number[], beats: number): boolean {
  const repeats = (k: number): boolean => Math.abs(intervalsS[k]! / intervalsS[k - beats]! - 1) < PATTERN.tolerance;
  const runs: number[] = [];
  for (let k = 0; k + 1 < intervalsS.length; k++) {
    const isEarly = intervalsS[k]! < EARLY_SHARE * intervalsS[k + 1]!;
    runs[k] = isEarly ? 1 + (repeats(k) && repeats(k + 1) ? runs[k - beats]! : 0) : 0;
    if (runs[k]! >= PATTERN.repeats) return true;
  }
  return false;
}

export function rhythmWarnings(pulses: readonly Pulse[]): string[] {
  const intervalsS = pulses.slice(1).map(({ markS }, k) => markS - pulses[k]!.markS);
  return RHYTHMS.filter(({ beats }) => hasPattern(intervalsS, beats)).map(
    ({ name, which }) =>
      `For a time every ${which} pulse comes early, as in ${name}. The rate counts the early pulses, which other devices may miss.`,
  );
}
