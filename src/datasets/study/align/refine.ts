// Where the reference has beats, each pulse follows one by much the same time, which is finer than any grid.
import { firstIndex } from "../../../core/spans.js";
import { median } from "../../../dsp/statistics.js";
import type { Stretch } from "./search.js";
import { type Shift, shiftAtS, shiftThrough, toReferenceS } from "./shift.js";

/** A stretch is in step if this share of its pulses keep their delay to within this share of a beat. */
const IN_STEP = { share: 0.7, ofBeat: 0.06, fewest: 8 };
/** The pulse's own transit time varies by this much, so a smaller change over the record is not the clocks'. */
const LEAST_DRIFT_S = 0.02;
const PASSES = 3;
/** One place beats another if the delays stray this many times as far there, and this much, over this many stretches. */
const STEADIER = { times: 3, byS: 0.005, stretches: 6 };

/** Of each pulse from the beat that the shift pairs it with, in seconds and in beats. */
function delaysOf({ clues }: Stretch, beatsS: readonly number[], shift: Shift): { s: number; beats: number }[] {
  return clues.flatMap(({ middleS, lengthS }) => {
    const atS = toReferenceS(shift, middleS);
    const next = firstIndex(beatsS.length, (i) => beatsS[i]! > atS);
    if (next === 0 || next === beatsS.length) return [];
    const s = atS + lengthS / 2 - beatsS[next]!;
    return { s, beats: s / lengthS };
  });
}

/** The stretch's usual delay, or null if its pulses do not keep step with the beats. */
export function steadyDelayS(stretch: Stretch, beatsS: readonly number[], shift: Shift): number | null {
  const delays = delaysOf(stretch, beatsS, shift);
  const usual = median(delays.map(({ beats }) => beats));
  const inStep = delays.filter(({ beats }) => Math.abs(beats - usual) < IN_STEP.ofBeat);
  const isSteady = inStep.length >= Math.max(IN_STEP.fewest, IN_STEP.share * delays.length);
  return isSteady ? median(inStep.map(({ s }) => s)) : null;
}

/** Theil and Sen's line, which a few stretches that are paired a beat off cannot move. */
function lineThrough(points: readonly { atS: number; addedS: number }[]): Shift {
  const slopes = points.flatMap((a, i) => points.slice(i + 1).map((b) => (b.addedS - a.addedS) / (b.atS - a.atS)));
  const slope = points.length > 2 ? median(slopes) : 0;
  const driftPpm = Math.abs(slope) * (points.at(-1)!.atS - points[0]!.atS) < LEAST_DRIFT_S ? 0 : 1e6 * slope;
  return { offsetS: median(points.map(({ atS, addedS }) => shiftThrough(atS, addedS, driftPpm).offsetS)), driftPpm };
}

function refined(stretches: readonly Stretch[], beatsS: readonly number[], rough: Shift): Shift {
  let shift = rough;
  for (let pass = 0; pass < PASSES; pass++) {
    const points = stretches.flatMap((stretch) => {
      const delayS = steadyDelayS(stretch, beatsS, shift);
      return delayS === null ? [] : { atS: stretch.middleS, addedS: shiftAtS(shift, stretch.middleS) + delayS };
    });
    if (points.length > 0) shift = lineThrough(points);
  }
  return shift;
}

/** Of the rough shifts, each refined, the one that puts the most beats on a pulse; the first, if they tie. */
export function finestShift(stretches: readonly Stretch[], beatsS: readonly number[], rough: readonly Shift[]): Shift {
  const hits = (shift: Shift): number =>
    stretches
      .flatMap((stretch) => delaysOf(stretch, beatsS, shift))
      .filter(({ beats }) => Math.abs(beats) < IN_STEP.ofBeat).length;
  return rough
    .map((shift) => refined(stretches, beatsS, shift))
    .reduce((best, shift) => (hits(shift) > hits(best) ? shift : best));
}

/** How far each stretch's usual delay strays from the shift. NaN where it has too few beats to tell. */
function straysS(stretches: readonly Stretch[], beatsS: readonly number[], shift: Shift): number[] {
  return stretches.map((stretch) => {
    const delays = delaysOf(stretch, beatsS, shift);
    return delays.length < IN_STEP.fewest ? Number.NaN : Math.abs(median(delays.map(({ s }) => s)));
  });
}

/** Judged on the stretches that have beats at both places. */
function isSteadier(ownS: readonly number[], otherS: readonly number[]): boolean {
  const shared = [...ownS.keys()].filter((i) => !Number.isNaN(ownS[i]! + otherS[i]!));
  const usualS = (allS: readonly number[]): number => median(shared.map((i) => allS[i]!));
  return shared.length >= STEADIER.stretches && usualS(otherS) > STEADIER.times * usualS(ownS) + STEADIER.byS;
}

/**
 * Differences too small to show in single intervals add up over minutes, except at the true place. Gives the one of
 * these shifts at which they clearly do not, if there is one.
 */
export function steadiestShift(
  stretches: readonly Stretch[],
  beatsS: readonly number[],
  rough: readonly Shift[],
): Shift | undefined {
  const shifts = rough.map((shift) => refined(stretches, beatsS, shift));
  const strays = shifts.map((shift) => straysS(stretches, beatsS, shift));
  return shifts.find((_, i) => strays.every((otherS, k) => k === i || isSteadier(strays[i]!, otherS)));
}
