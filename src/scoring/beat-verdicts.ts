import type { Beat } from "../core/estimate.js";
import type { ReferenceBeats } from "../core/reference.js";
import { touches } from "../core/spans.js";
import { median } from "../dsp/statistics.js";
import { type Alignment, lessLag, plusLag } from "./lag.js";
import type { Metrics } from "./metrics.js";

/** Times of the method's beats that matched and that were false, and of the reference's that were missed. */
export interface BeatVerdicts {
  matchedS: number[];
  falseS: number[];
  missedS: number[];
}

/**
 * Beats are matched before artifacts are left out, so that a pair astride an artifact's edge is not split into an
 * error.
 */
export function judgeBeats(
  beats: readonly Beat[],
  { timesS, excluded }: ReferenceBeats,
  alignment: Alignment,
  durationS: number,
): BeatVerdicts {
  const verdicts: BeatVerdicts = { matchedS: [], falseS: [], missedS: [] };
  const taken = new Uint8Array(beats.length);
  for (let r = 0; r < timesS.length; r++) {
    const partner = alignment.partners[r]!;
    if (partner >= 0) taken[partner] = 1;
    if (touches(excluded, timesS[r]!)) continue;
    if (partner >= 0) verdicts.matchedS.push(beats[partner]!.timeS);
    else verdicts.missedS.push(plusLag(alignment, timesS[r]!));
  }
  for (let i = taken.indexOf(0); i >= 0; i = taken.indexOf(0, i + 1)) {
    const atS = lessLag(alignment, beats[i]!.timeS);
    if (atS >= 0 && atS <= durationS && !touches(excluded, atS)) verdicts.falseS.push(beats[i]!.timeS);
  }
  return verdicts;
}

export function detectionMetrics({ matchedS, falseS, missedS }: BeatVerdicts): Partial<Metrics> {
  const [hits, extra, missed] = [matchedS.length, falseS.length, missedS.length];
  if (hits + missed === 0) return {};
  return {
    sensitivity: (100 * hits) / (hits + missed),
    ppv: hits === 0 ? 0 : (100 * hits) / (hits + extra),
    f1: (200 * hits) / (2 * hits + extra + missed),
  };
}

/**
 * The median time from a matched beat to its announcement. Where the reference marks the pulse itself, the count
 * starts there at the latest, so that stamping a beat late does not hide the delay.
 */
export function latencyS(
  beats: readonly Beat[],
  { timesS, onPpg }: ReferenceBeats,
  { partners }: Alignment,
): number | null {
  if (beats[0]?.announcedS === undefined) return null;
  const delaysS = timesS.flatMap((referenceS, r) => {
    const beat = beats[partners[r]!];
    if (beat?.announcedS === undefined) return [];
    return beat.announcedS - (onPpg ? Math.min(referenceS, beat.timeS) : beat.timeS);
  });
  return delaysS.length > 0 ? median(delaysS) : null;
}
