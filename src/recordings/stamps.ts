// Mends a column of stamps in its own unit, before that unit is known.
import { fileError } from "../core/errors.js";
import { median, quantiles } from "../dsp/statistics.js";

const SAMPLED_ROWS = 5000;
const BLOCK_ROWS = 1000;
/** A clock that is behind for longer than this was reset. */
const CATCH_UP_ROWS = 128;
const MAX_STRAY_SHARE = 0.3;
/** A first or last stamp that lies this many steps from the next was cut or garbled. */
const LONE_STEPS = 1000;
const powers = (base: number, count: number): number[] => Array.from({ length: count }, (_, power) => base ** power);
/** A counter of some bits, perhaps printed in another unit. */
const BINARY_MODULI = powers(2, 49).flatMap((size) => [1, 1e-3, 1e-6, 1e3].map((scale) => size * scale));
/** The digits of a number, or the parts of a clock. */
const ROUND_MODULI = powers(10, 13).flatMap((scale) => [1, 60, 3600, 43_200, 86_400].map((size) => size * scale));

export interface Repairs {
  wraps: number;
  /** Stamps that were out of order, and are now NaN. */
  strays: number;
  /** The rows at which the clock started again. */
  resets: number[];
}

function sampled(length: number, valueAt: (row: number) => number): Float64Array {
  const count = Math.min(length, SAMPLED_ROWS);
  return Float64Array.from({ length: count }, (_, i) => valueAt(Math.floor((i * length) / count)));
}

/** The time that a row usually takes. Whole blocks are timed, for packets' sake, and most blocks hold no pause. */
export function usualStep(stamps: Float64Array): number {
  const rows = Math.max(1, Math.min(BLOCK_ROWS, stamps.length >> 3));
  const blocks = sampled(Math.floor((stamps.length - 1) / rows), (block) => {
    let [first, last] = [block * rows, (block + 1) * rows];
    while (first < last && Number.isNaN(stamps[first])) first++;
    while (last > first && Number.isNaN(stamps[last])) last--;
    return (stamps[last]! - stamps[first]!) / (last - first);
  });
  const [first, last] = [stamps.findIndex(Number.isFinite), stamps.findLastIndex(Number.isFinite)];
  return median(blocks.filter((step) => step >= 0)) || (stamps[last]! - stamps[first]!) / (last - first);
}

function countFalls(stamps: Float64Array): number {
  let falls = 0;
  for (let i = 0, previous = Number.NEGATIVE_INFINITY; i < stamps.length; i++) {
    if (stamps[i]! < previous) falls++;
    if (!Number.isNaN(stamps[i])) previous = stamps[i]!;
  }
  return falls;
}

/** The usual rise between rows, and about the longest that is no pause. */
function risesOf(stamps: Float64Array): [usual: number, long: number] {
  const rises = sampled(stamps.length - 1, (row) => stamps[row + 1]! - stamps[row]!).filter((step) => step > 0);
  const [usual, long] = quantiles(rises, [0.5, 0.98]) as [number, number];
  return [usual, Math.max(3 * usual, 1.5 * long)];
}

/** Adds the counter's size wherever a fall is that size less an ordinary step. Returns how often it did. */
export function unwrap(stamps: Float64Array): number {
  const falls = countFalls(stamps);
  if (falls === 0) return 0;
  const [step, slack] = risesOf(stamps);
  const [low, high] = quantiles(sampled(stamps.length, (row) => stamps[row]!).filter(Number.isFinite), [0.01, 0.99]);
  const holdsAll = (modulus: number): boolean => modulus >= high! - low! && modulus > slack;
  const binary = BINARY_MODULI.filter(holdsAll);
  const all = [...binary, ...ROUND_MODULI.filter(holdsAll)];
  const first = stamps.find(Number.isFinite)!;
  let [wraps, added, previous] = [0, 0, first];
  for (let i = 0; i < stamps.length; i++) {
    const stamp = stamps[i]!;
    if (Number.isNaN(stamp)) continue;
    const fall = previous - stamp;
    if (fall > step) {
      const misfit = (modulus: number): number => Math.abs(modulus - fall - step);
      // Sittings of a round length that each start from zero look just like a round counter.
      const mayBeRound = falls > 5 || first - stamp > slack;
      const [modulus] = (mayBeRound ? all : binary)
        .filter((size) => size >= fall && size - fall <= slack)
        .sort((a, b) => misfit(a) - misfit(b));
      if (modulus) [wraps, added] = [wraps + 1, added + modulus];
    }
    previous = stamp;
    stamps[i] = stamp + added;
  }
  return wraps;
}

function dropLoneEnds(stamps: Float64Array): number {
  const limit = LONE_STEPS * risesOf(stamps)[1];
  const isFar = (row: number, offset: number): boolean =>
    Math.abs(stamps[row]! - stamps[row + (row ? -offset : offset)]!) > limit;
  const lone = [0, stamps.length - 1].filter((row) => isFar(row, 1) && isFar(row, 2));
  for (const row of lone) stamps[row] = Number.NaN;
  return lone.length;
}

/** Changes `stamps` so that they never fall, but at a reset. */
export function mendStamps(path: string, stamps: Float64Array): Repairs {
  const repairs: Repairs = { wraps: unwrap(stamps), strays: dropLoneEnds(stamps), resets: [] };
  if (countFalls(stamps) === 0) return repairs;
  let firstFall = 0;
  for (let i = 0, previous = Number.NEGATIVE_INFINITY; i < stamps.length; i++) {
    const stamp = stamps[i]!;
    const leaps = stamp > stamps[i + 1]! && stamps[i + 1]! >= previous && i > 0;
    if (!(stamp < previous || leaps)) {
      if (!Number.isNaN(stamp)) previous = stamp;
      continue;
    }
    firstFall ||= i;
    const ahead = stamps.subarray(i, i + CATCH_UP_ROWS);
    if (leaps || ahead.length < CATCH_UP_ROWS || ahead.some((later) => later >= previous)) {
      stamps[i] = Number.NaN;
      repairs.strays++;
    } else {
      repairs.resets.push(i);
      previous = stamp;
    }
    if (repairs.strays > MAX_STRAY_SHARE * stamps.length || repairs.resets.length > stamps.length / CATCH_UP_ROWS) {
      const cause = `time runs backwards at data row ${firstFall + 1}, and often after it`;
      throw fileError(path, cause, "Sort the rows by time, or give --fs to ignore the times.");
    }
  }
  return repairs;
}
