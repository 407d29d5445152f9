import type { Beat } from "../core/estimate.js";
import type { ReferenceBeats } from "../core/reference.js";
import { firstIndex } from "../core/spans.js";
import { countMatched, MATCH_TOLERANCE_S, MAX_LAG_S, type Matching, matchAtLag, matchBeats } from "./beat-matching.js";

const STRETCH_BEATS = 300;
/** A stretch takes a lag of its own only if that matches this share more of its beats. */
const CLEAR_GAIN = 0.05;

/** A lag, and the time on the reference's clock from which it holds. */
export interface LagStretch {
  fromS: number;
  lagS: number;
}

/** A matching whose lag may move. `lagS` is the one that fits the record as a whole. */
export interface Alignment extends Matching {
  /** One, unless the lag moves. */
  stretches: LagStretch[];
}

export function withOneLag(matching: Matching): Alignment {
  return { ...matching, stretches: [{ fromS: 0, lagS: matching.lagS }] };
}

/** One of the method's times on the reference's clock. */
export function lessLag({ stretches }: Alignment, timeS: number): number {
  if (stretches.length === 1) return timeS - stretches[0]!.lagS;
  const after = firstIndex(stretches.length, (i) => stretches[i]!.fromS + stretches[i]!.lagS > timeS);
  return timeS - stretches[Math.max(0, after - 1)]!.lagS;
}

/** One of the reference's times on the method's clock. */
export function plusLag({ stretches }: Alignment, timeS: number): number {
  const after = firstIndex(stretches.length, (i) => stretches[i]!.fromS > timeS);
  return timeS + stretches[Math.max(0, after - 1)]!.lagS;
}

/**
 * The lag of one stretch, if it clearly beats the record's. It must also match half of the beats that chance would
 * miss, or else random beats would gain from the search.
 */
function ownLagS(beats: readonly Beat[], stretch: ReferenceBeats, recordLagS: number, matched: number): number | null {
  const { length } = stretch.timesS;
  const neededCount = matched + CLEAR_GAIN * length;
  if (neededCount > length) return null;
  const timesS = stretch.timesS.map((timeS) => timeS + recordLagS);
  const excluded = stretch.excluded.map(({ startS, endS }) => ({
    startS: startS + recordLagS,
    endS: endS + recordLagS,
  }));
  const [startS, endS] = [timesS[0]! - MAX_LAG_S, timesS.at(-1)! + MAX_LAG_S];
  const indexAt = (timeS: number): number => firstIndex(beats.length, (i) => beats[i]!.timeS >= timeS);
  const near = beats.slice(indexAt(startS), indexAt(endS));
  const { lagS, partners } = matchBeats(near, { timesS, excluded });
  const chance = (2 * MATCH_TOLERANCE_S * near.length) / (endS - startS);
  return countMatched(partners) >= Math.max(neededCount, (length * (1 + chance)) / 2) ? recordLagS + lagS : null;
}

/** A lag, and the index of the first reference beat that has it. */
interface Step {
  first: number;
  lagS: number;
}

/** A delay changes when it will, not at a stretch's end: each step goes where the two lags together match most. */
function placeSteps(times: Float64Array, reference: Float64Array, steps: Step[]): void {
  for (let i = 1; i < steps.length; i++) {
    const [before, after] = [steps[i - 1]!, steps[i]!];
    const from = Math.max(before.first + 1, after.first - STRETCH_BEATS);
    const to = Math.min((steps[i + 1]?.first ?? reference.length) - 1, after.first + STRETCH_BEATS);
    const [early, late] = [before, after].map(({ lagS }) => matchAtLag(times, reference.subarray(from, to), lagS));
    after.first = from;
    for (let r = 0, lead = 0, most = 0; r < to - from; r++) {
      lead += Number(early![r]! >= 0) - Number(late![r]! >= 0);
      if (lead > most) [most, after.first] = [lead, from + r + 1];
    }
  }
}

/** Lets the lag of `whole` move between stretches, as a bedside monitor's delay between its channels does. */
export function withMovingLag(beats: readonly Beat[], reference: ReferenceBeats, whole: Matching): Alignment {
  const { timesS, excluded, onPpg } = reference;
  const count = Math.round(timesS.length / STRETCH_BEATS);
  if (onPpg || count < 2) return withOneLag(whole);
  const steps = Array.from({ length: count }, (_, i): Step => {
    const [first, end] = [i, i + 1].map((part) => Math.round((part * timesS.length) / count)) as [number, number];
    const matched = countMatched(whole.partners.subarray(first, end));
    const stretch = { timesS: timesS.slice(first, end), excluded };
    return { first, lagS: ownLagS(beats, stretch, whole.lagS, matched) ?? whole.lagS };
  }).filter(({ lagS }, i, all) => lagS !== all[i - 1]?.lagS);
  if (steps.length === 1) return withOneLag(whole);

  const times = Float64Array.from(beats, ({ timeS }) => timeS);
  placeSteps(times, new Float64Array(timesS), steps);
  const stretches = steps.map(({ first, lagS }) => ({
    fromS: first === 0 ? 0 : (timesS[first - 1]! + timesS[first]!) / 2,
    lagS,
  }));
  const moved = { ...whole, stretches };
  return {
    ...moved,
    partners: matchAtLag(
      times,
      Float64Array.from(timesS, (timeS) => plusLag(moved, timeS)),
      0,
    ),
  };
}
