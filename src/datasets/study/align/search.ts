// Slides short stretches of the PPG's intervals along the whole reference, and finds the line through their best places.
import { indexOfMax } from "../../../dsp/peaks.js";
import { mean } from "../../../dsp/statistics.js";
import { type Shift, shiftThrough, toReferenceS } from "./shift.js";
import { GRID_S, type Interval, LEVELS, levelAt, type Tachogram } from "./tachogram.js";

/** Far beyond any crystal, since a sensor's nominal rate may be this far from its true one. */
const MAX_DRIFT_PPM = 10_000;
/** Short enough for that drift not to matter within a stretch. */
const STRETCH = { intervals: 24, longestS: 40 };
/** Stretches times steps of the reference. Beyond it the recording is sampled evenly, down to the fewest stretches. */
const [MOST_CELLS, FEWEST_STRETCHES] = [5e6, 32];
const [PIVOT_STRETCHES, PEAKS_TRIED] = [48, 3];
/** In levels: closer agreement than the first is luck, and beyond the second a miss is a miss. */
const [EXACT, MISS] = [3, 150];
const CHANCE_SAMPLES = 300;
/** Just under the whole, so that where every place fits alike, one with a long overlap comes first. */
const CHANCE_CHARGED = 0.99;

/** Every halving of the difference between two intervals earns the same, so that no noise level is assumed. */
const AGREEMENT = Float32Array.from({ length: 2 * LEVELS }, (_, i) =>
  Math.max(0, Math.log((MISS + EXACT) / (Math.abs(i - LEVELS) + EXACT))),
);

export interface Clue extends Interval {
  /** Its agreement with the reference at a random place. */
  chance: number;
}

export interface Stretch {
  clues: Clue[];
  middleS: number;
  /** The evidence for its middle lying at each step of the reference's grid. */
  evidence: Float32Array;
}

/** How much better than chance a clue agrees with the reference. Null where there is no reference. */
export function evidenceOf({ middleS, level, chance }: Clue, reference: Tachogram, shift: Shift): number | null {
  const other = levelAt(reference, toReferenceS(shift, middleS));
  return other === 0 ? null : AGREEMENT[LEVELS + other - level]! - chance;
}

function stretchOf(clues: Clue[], { levels }: Tachogram): Stretch {
  const middleS = mean(clues.map((clue) => clue.middleS));
  const evidence = new Float32Array(levels.length);
  for (const { middleS: atS, level, chance } of clues) {
    const ahead = Math.round((atS - middleS) / GRID_S);
    const end = Math.min(levels.length, levels.length - ahead);
    for (let i = Math.max(0, -ahead); i < end; i++) {
      const other = levels[i + ahead]!;
      if (other !== 0) evidence[i]! += AGREEMENT[LEVELS + other - level]! - chance;
    }
  }
  return { clues, middleS, evidence };
}

function evenly<T>(all: ArrayLike<T>, most: number): T[] {
  const length = Math.min(all.length, most);
  return Array.from({ length }, (_, i) => all[Math.floor(((i + 0.5) * all.length) / length)]!);
}

export function stretchesOf(intervals: readonly Interval[], reference: Tachogram): Stretch[] {
  const groups: Interval[][] = [];
  for (const interval of intervals) {
    const last = groups.at(-1);
    const fits = last && last.length < STRETCH.intervals && interval.middleS - last[0]!.middleS < STRETCH.longestS;
    if (fits) last.push(interval);
    else groups.push([interval]);
  }
  const affordable = Math.max(FEWEST_STRETCHES, Math.floor(MOST_CELLS / reference.levels.length));
  const sampled = evenly(reference.levels.filter(Boolean), CHANCE_SAMPLES);
  const chances = new Map<number, number>();
  const clueOf = (interval: Interval): Clue => {
    const { level } = interval;
    if (!chances.has(level)) chances.set(level, mean(sampled.map((other) => AGREEMENT[LEVELS + other - level]!)));
    return { ...interval, chance: CHANCE_CHARGED * chances.get(level)! };
  };
  const whole = groups.filter(({ length }) => length >= STRETCH.intervals / 3);
  return evenly(whole, affordable).map((group) => stretchOf(group.map(clueOf), reference));
}

/** The highest values, each at least `apart` steps from a higher one. */
function summits(values: Float32Array, count: number, apart: number): number[] {
  const left = values.slice();
  return Array.from({ length: count }, () => {
    const index = indexOfMax(left);
    const isLeft = left[index]! > Number.NEGATIVE_INFINITY;
    left.fill(Number.NEGATIVE_INFINITY, Math.max(0, index - apart), index + apart + 1);
    return isLeft ? index : [];
  }).flat();
}

/** The best `count` shifts that have this drift, best first and more than `apartS` from each other. */
export function bestShifts(
  stretches: readonly Stretch[],
  { startS, levels }: Tachogram,
  driftPpm: number,
  count: number,
  apartS: number,
): Shift[] {
  const lastS = stretches.at(-1)!.middleS;
  const stepsBefore = ({ middleS }: Stretch): number =>
    Math.round(((lastS - middleS) * (1 - 1e-6 * driftPpm)) / GRID_S);
  // The total is indexed by where the last stretch lies.
  const total = new Float32Array(levels.length + stepsBefore(stretches[0]!));
  for (const stretch of stretches) {
    const [{ evidence }, before] = [stretch, stepsBefore(stretch)];
    for (let i = 0; i < evidence.length; i++) total[i + before]! += evidence[i]!;
  }
  return summits(total, count, Math.round(apartS / GRID_S)).map((index) =>
    shiftThrough(lastS, lastS - startS - index * GRID_S, driftPpm),
  );
}

/** Turns a line about each of the surest stretches' best places, from the least drift outwards. */
export function bestDriftPpm(stretches: readonly Stretch[], reference: Tachogram): number {
  const overlapS = Math.min(stretches.at(-1)!.middleS - stretches[0]!.middleS, reference.levels.length * GRID_S);
  if (overlapS === 0) return 0;
  const stepPpm = (1e6 * GRID_S) / overlapS;
  const [steady] = bestShifts(stretches, reference, 0, 1, 0) as [Shift];
  const pivots = stretches
    .map(({ middleS, evidence }) => ({ middleS, evidence, height: evidence[indexOfMax(evidence)]! }))
    .sort((a, b) => b.height - a.height)
    .slice(0, PIVOT_STRETCHES)
    .flatMap(({ middleS, evidence }) => {
      const placesS = summits(evidence, PEAKS_TRIED, 2).map((index) => middleS - reference.startS - index * GRID_S);
      return [...placesS, steady.offsetS].map((addedS) => ({ middleS, addedS }));
    });
  let best = { evidence: Number.NEGATIVE_INFINITY, driftPpm: 0 };
  for (let steps = 0; steps * stepPpm <= MAX_DRIFT_PPM; steps++) {
    for (const driftPpm of [steps * stepPpm, -steps * stepPpm]) {
      for (const { middleS, addedS } of pivots) {
        const evidence = totalEvidence(stretches, reference, shiftThrough(middleS, addedS, driftPpm));
        if (evidence > best.evidence) best = { evidence, driftPpm };
      }
    }
  }
  return best.driftPpm;
}

export function totalEvidence(stretches: readonly Stretch[], { startS }: Tachogram, shift: Shift): number {
  let sum = 0;
  for (const { middleS, evidence } of stretches) {
    const index = Math.round((toReferenceS(shift, middleS) - startS) / GRID_S);
    if (index >= 0 && index < evidence.length) sum += evidence[index]!;
  }
  return sum;
}
