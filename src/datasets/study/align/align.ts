// Finds where a reference from another clock belongs on a PPG, and says so only when no other place comes close.
import type { ReferenceBeats, ReferenceRate } from "../../../core/reference.js";
import type { Signal } from "../../../core/signal.js";
import { indexOfMax } from "../../../dsp/peaks.js";
import { median } from "../../../dsp/statistics.js";
import { findPulsesS } from "./pulses.js";
import { finestShift, steadiestShift, steadyDelayS } from "./refine.js";
import { bestDriftPpm, bestShifts, evidenceOf, type Stretch, stretchesOf, totalEvidence } from "./search.js";
import { type Part, type Shift, shiftAtS, throughout, toReferenceS } from "./shift.js";
import { GRID_S, intervalsOf, intervalsOfRates, levelAt, smoothed, type Tachogram, tachogramOf } from "./tachogram.js";

export const LONGEST_REFERENCE_S = 14 * 86_400;

interface Rules {
  /** Shifts this close are one place: scoring removes such a lag from beats, and devices delay their rates so long. */
  samePlaceS: number;
  /** How many successive intervals count as one observation. */
  together: number;
  /** The lead, in standard errors, that the best place needs over every other. */
  clearLead: number;
}

const FOR_BEATS: Rules = { samePlaceS: 2, together: 2, clearLead: 3 };
const FOR_RATES: Rules = { samePlaceS: 10, together: 8, clearLead: 3.5 };
const RIVALS = 20;
/** To move a reference unasked, or to let rates drift, the lead must be this clear. */
const FAR_BETTER = 4;
/** Or the usual difference must be this many times as large where it stands. */
const FAR_WORSE = 5;
/** Beats fit if this share of the stretches keep step with them; rates, if the usual difference is under 5%. */
const [LEAST_IN_STEP, MOST_LEVELS_OFF] = [0.1, 50];
/** A jump is followed if this many stretches lie beyond it. */
const FEWEST_IN_PART = 3;
const MOST_SHIFTS = 6;
/** Less than this is the pulse's own delay changing. */
const SLIP_S = 0.4;

/** Beats, or else rates in time order. */
export type Timing = ReferenceBeats | ReferenceRate[];

export type Refusal = { status: "nowhere" } | { status: "several"; offsetsS: [number, number] };

/** `shift` is the one that fits best. There are several `parts` only where the reference's clock jumps. */
export type Alignment = { status: "found"; shift: Shift; parts: Part[] } | Refusal;

interface Sides {
  stretches: Stretch[];
  reference: Tachogram;
  beatsS: readonly number[] | null;
  rules: Rules;
}

function sidesOf(signal: Signal, timing: Timing): Sides | null {
  const isRates = Array.isArray(timing);
  const given = isRates ? smoothed(intervalsOfRates(timing)) : intervalsOf(timing);
  if (given.length === 0 || given.at(-1)!.middleS - given[0]!.middleS > LONGEST_REFERENCE_S) return null;
  const reference = tachogramOf(given);
  const own = intervalsOf({ timesS: findPulsesS(signal), excluded: [] });
  const stretches = stretchesOf(isRates ? smoothed(own) : own, reference);
  if (stretches.length === 0 || reference.levels.length === 0) return null;
  return { stretches, reference, beatsS: isRates ? null : timing.timesS, rules: isRates ? FOR_RATES : FOR_BEATS };
}

/** By how many standard errors the PPG agrees better with the reference at `shift` than at `rival`. */
function lead({ stretches, reference, rules }: Sides, shift: Shift, rival: Shift): number {
  const pairs = stretches.flatMap(({ clues }) =>
    clues.map((clue) => ({ own: evidenceOf(clue, reference, shift), other: evidenceOf(clue, reference, rival) })),
  );
  // A longer overlap alone must not decide between places that fit equally well.
  const covered = pairs.filter(({ own }) => own !== null);
  const shared = covered.filter(({ other }) => other !== null);
  const compared = 2 * shared.length >= covered.length ? shared : pairs;
  let [sum, squares] = [0, 0];
  for (let i = 0; i < compared.length; i += rules.together) {
    const gain = compared
      .slice(i, i + rules.together)
      .reduce((all, { own, other }) => all + (own ?? 0) - (other ?? 0), 0);
    sum += gain;
    squares += gain ** 2;
  }
  return squares > 0 ? sum / Math.sqrt(squares) : 0;
}

function bestShift(sides: Sides): Shift {
  const { stretches, reference, beatsS } = sides;
  const bestAt = (driftPpm: number): Shift => bestShifts(stretches, reference, driftPpm, 1, 0)[0]!;
  const [steady, drifting] = [bestAt(0), bestAt(bestDriftPpm(stretches, reference))];
  if (beatsS) return finestShift(stretches, beatsS, [steady, drifting]);
  return lead(sides, drifting, steady) >= FAR_BETTER ? drifting : steady;
}

/** The usual difference between the two sides, in levels. */
function misfit({ stretches, reference }: Sides, shift: Shift): number {
  const differences = stretches.flatMap(({ clues }) =>
    clues.flatMap(({ middleS, level }) => {
      const other = levelAt(reference, toReferenceS(shift, middleS));
      return other === 0 ? [] : Math.abs(level - other);
    }),
  );
  return median(differences);
}

function fits(sides: Sides, shift: Shift): boolean {
  const { stretches, reference, beatsS } = sides;
  if (!beatsS) return misfit(sides, shift) < MOST_LEVELS_OFF;
  const covered = stretches.filter(({ middleS }) => levelAt(reference, toReferenceS(shift, middleS)) > 0);
  return (
    covered.filter((stretch) => steadyDelayS(stretch, beatsS, shift) !== null).length > LEAST_IN_STEP * covered.length
  );
}

/** The shift that stands out, starting from the one whose intervals agree best. */
function settled(sides: Sides, best: Shift): { status: "found"; shift: Shift } | Refusal {
  if (!fits(sides, best)) return { status: "nowhere" };
  const { stretches, reference, beatsS, rules } = sides;
  const rivals = bestShifts(stretches, reference, best.driftPpm, RIVALS, rules.samePlaceS).filter(
    (other) => Math.abs(other.offsetS - best.offsetS) > rules.samePlaceS && lead(sides, best, other) < rules.clearLead,
  );
  const shift = rivals.length === 0 ? best : beatsS && steadiestShift(stretches, beatsS, [best, ...rivals]);
  return shift ? { status: "found", shift } : { status: "several", offsetsS: [best.offsetS, rivals[0]!.offsetS] };
}

/** What is out of step at `main` is aligned on its own, as after a clock was set or beats were lost unnoticed. */
function furtherShifts(sides: Sides, beatsS: readonly number[], main: Shift): Shift[] {
  const shifts = [main];
  for (let { stretches } = sides; shifts.length < MOST_SHIFTS; ) {
    stretches = stretches.filter((stretch) => steadyDelayS(stretch, beatsS, shifts.at(-1)!) === null);
    if (stretches.length < FEWEST_IN_PART) break;
    const rest = { ...sides, stretches };
    const shift = bestShift(rest);
    const inStep = stretches.filter((stretch) => steadyDelayS(stretch, beatsS, shift) !== null);
    const isJump = inStep.every(({ middleS }) => Math.abs(shiftAtS(shift, middleS) - shiftAtS(main, middleS)) > SLIP_S);
    if (inStep.length < FEWEST_IN_PART || !isJump || settled(rest, shift).status !== "found") break;
    shifts.push(shift);
  }
  return shifts.slice(1);
}

/** Each stretch that is in step goes to the shift that it agrees with best, and neighbours that agree make a part. */
function partsOf(sides: Sides, main: Shift): Part[] {
  const { stretches, reference, beatsS } = sides;
  const further = beatsS ? furtherShifts(sides, beatsS, main) : [];
  if (further.length === 0) return throughout(main);
  const runs: { shift: Shift; members: Stretch[] }[] = [];
  for (const stretch of stretches) {
    const evidence = (shift: Shift): number => totalEvidence([stretch], reference, shift);
    const shift = [main, ...further].reduce((best, other) => (evidence(other) > evidence(best) ? other : best));
    if (steadyDelayS(stretch, beatsS!, shift) === null) continue;
    if (runs.at(-1)?.shift === shift) runs.at(-1)!.members.push(stretch);
    else runs.push({ shift, members: [stretch] });
  }
  const parts: Part[] = [];
  for (const { shift, members } of runs.filter(({ members }) => members.length >= FEWEST_IN_PART)) {
    // The jump may lie within the stretch next to it.
    const [startS, endS] = [members[0]!.clues.at(-1)!.middleS, members.at(-1)!.clues[0]!.middleS];
    if (parts.at(-1)?.shift === shift) parts.at(-1)!.endS = endS;
    else parts.push({ startS, endS, shift });
  }
  if (parts.length < 2) return throughout(main);
  parts[0]!.startS = Number.NEGATIVE_INFINITY;
  parts.at(-1)!.endS = Number.POSITIVE_INFINITY;
  return parts;
}

/** Tries every offset at which the two overlap, so a time zone is an offset like any other. */
export function align(signal: Signal, timing: Timing): Alignment {
  const sides = sidesOf(signal, timing);
  if (!sides) return { status: "nowhere" };
  const result = settled(sides, bestShift(sides));
  return result.status === "found" ? { ...result, parts: partsOf(sides, result.shift) } : result;
}

/** The best of the shifts that are too small to matter. */
function bestNearZero({ stretches, reference, rules }: Sides): Shift {
  const steps = rules.samePlaceS / GRID_S;
  const shifts = Array.from({ length: 2 * steps + 1 }, (_, i) => ({ offsetS: (i - steps) * GRID_S, driftPpm: 0 }));
  return shifts[indexOfMax(shifts.map((shift) => totalEvidence(stretches, reference, shift)))]!;
}

/** A shift at which the reference clearly fits far better than where it stands, if there is one. */
export function betterShift(signal: Signal, timing: Timing): Shift | null {
  const sides = sidesOf(signal, timing);
  if (!sides) return null;
  const ends = [sides.stretches[0]!, sides.stretches.at(-1)!];
  const isFar = (shift: Shift): boolean =>
    ends.some(({ middleS }) => Math.abs(shiftAtS(shift, middleS)) > sides.rules.samePlaceS);
  const [best, near] = [bestShift(sides), bestNearZero(sides)];
  if (!isFar(best) || lead(sides, best, near) < FAR_BETTER) return null;
  const result = settled(sides, best);
  if (result.status === "found") return isFar(result.shift) ? result.shift : null;
  // A rhythm that repeats itself fits in several places, and where it stands may be none of them.
  return result.status === "several" && misfit(sides, near) > FAR_WORSE * (1 + misfit(sides, best)) ? best : null;
}
