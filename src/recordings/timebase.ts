import { fileError } from "../core/errors.js";
import { interpolate } from "../dsp/resample.js";
import { median } from "../dsp/statistics.js";

/** A step longer than this, and than a few usual steps, is a gap and is not drawn across. */
const GAP_S = 0.15;
const GAP_STEPS = 2.5;
const MIN_BURSTS = 10;
/** A longer burst is a recording, from a sensor that sleeps between them. */
const MAX_BURST_S = 1;
const MAX_SAMPLES = 250_000_000;
const MAX_SAMPLED_STEPS = 20_000;
/** How long a computer may hold a line back before it stamps it. */
const ARRIVAL_DELAY_S = 0.2;
const ARRIVAL_ANCHOR_S = 5;

export interface Timebase {
  fs: number;
  uneven: boolean;
  /** In samples. */
  length: number;
  /** The first sample that is not before a row. */
  sampleOf(row: number): number;
  /** Puts a column on the even clock. */
  apply(values: Float64Array): Float64Array;
}

/** Whether so many samples may be made of so many rows. */
export const canLayOut = (samples: number, rows: number): boolean => samples <= Math.min(MAX_SAMPLES, 100 * rows);

function alwaysRises(timesS: Float64Array): boolean {
  for (let i = 1; i < timesS.length; i++) if (!(timesS[i]! > timesS[i - 1]!)) return false;
  return timesS.length > 1;
}

/** The rows at which the stamp changes: with rounded or repeated stamps, only there does it say something new. */
function anchorRows(path: string, timesS: Float64Array): Uint32Array {
  const rows = new Uint32Array(timesS.length);
  let count = 0;
  for (let i = 0; i < timesS.length; i++) {
    const previousS = count > 0 ? timesS[rows[count - 1]!]! : Number.NEGATIVE_INFINITY;
    if (timesS[i]! > previousS) rows[count++] = i;
  }
  if (count < 2) {
    throw fileError(
      path,
      "it has fewer than two different times",
      "Check that it is whole, or give the rate with --fs.",
    );
  }
  // Coarse stamps may start part-way through their first value.
  return rows.subarray(count > 2 && rows[1]! - rows[0]! > 1 ? 1 : 0, count);
}

/** The coarsest power of ten that the last stamps are multiples of. */
function resolutionS(timesS: Float64Array, rows?: Uint32Array): number {
  const tail = rows ? Array.from(rows.subarray(-50), (row) => timesS[row]!) : [...timesS.subarray(-50)];
  const divides = (unitS: number): boolean =>
    tail.every((timeS) => Math.abs(timeS / unitS - Math.round(timeS / unitS)) < 0.01);
  return [1, 0.1, 0.01, 0.001, 0.0001].find(divides) ?? 0;
}

/** Through the stamps of `rows`, or through all. */
function fitLine(timesS: Float64Array, rows?: Uint32Array): { stepS: number; worstS: number } {
  const count = (rows ?? timesS).length;
  const rowAt = (k: number): number => (rows ? rows[k]! : k);
  let rowMean = 0;
  let timeMean = 0;
  for (let k = 0; k < count; k++) {
    rowMean += rowAt(k) / count;
    timeMean += timesS[rowAt(k)]! / count;
  }
  let spread = 0;
  let product = 0;
  for (let k = 0; k < count; k++) {
    const fromMean = rowAt(k) - rowMean;
    spread += fromMean * fromMean;
    product += fromMean * (timesS[rowAt(k)]! - timeMean);
  }
  const stepS = product / spread;
  let worstS = 0;
  for (let k = 0; k < count; k++) {
    worstS = Math.max(worstS, Math.abs(timesS[rowAt(k)]! - timeMean - stepS * (rowAt(k) - rowMean)));
  }
  return { stepS, worstS };
}

/** A whole rate where the stamps cannot tell it from one; otherwise six digits. */
function tidyRate(fs: number, doubt: number): number {
  return Math.abs(fs - Math.round(fs)) <= fs * doubt ? Math.round(fs) : Number(fs.toPrecision(6));
}

function evenTimebase(length: number, rateHz: number, doubt: number): Timebase {
  return { fs: tidyRate(rateHz, doubt), uneven: false, length, sampleOf: (row) => row, apply: (values) => values };
}

/** Of stamps made on arrival, only those far apart or beside a pause say anything about the sampling. */
function sparseAnchors(timesS: Float64Array, rows: Uint32Array): Uint32Array {
  const pausesAfter = (k: number): boolean => timesS[rows[k + 1]!]! - timesS[rows[k]!]! > 2 * ARRIVAL_DELAY_S;
  let keptS = Number.NEGATIVE_INFINITY;
  return rows.filter((row, k) => {
    if (!(timesS[row]! - keptS > ARRIVAL_ANCHOR_S || pausesAfter(k - 1) || pausesAfter(k))) return false;
    keptS = timesS[row]!;
    return true;
  });
}

function unevenTimebase(path: string, timesS: Float64Array, rows: Uint32Array): Timebase {
  const stepAt = (k: number): number => (timesS[rows[k + 1]!]! - timesS[rows[k]!]!) / (rows[k + 1]! - rows[k]!);
  const sampled = Math.min(rows.length - 1, MAX_SAMPLED_STEPS);
  const usualS = median(
    Float64Array.from({ length: sampled }, (_, i) => stepAt(Math.floor((i * (rows.length - 1)) / sampled))),
  );
  const gapS = Math.max(GAP_S, GAP_STEPS * usualS);

  // Rows between anchors are spread evenly, except before a gap, where they keep the usual pace.
  const exactS = new Float64Array(timesS.length);
  let [spanS, steps] = [0, 0];
  for (let k = 0; k < rows.length; k++) {
    const [row, next] = [rows[k]!, rows[k + 1] ?? timesS.length];
    const beforeGap =
      k === rows.length - 1 || (stepAt(k) - usualS) * (next - row) + usualS > Math.max(gapS, usualS * (next - row));
    const stepS = beforeGap ? usualS : stepAt(k);
    for (let i = k === 0 ? 0 : row; i < next; i++) {
      exactS[i] = timesS[row]! - timesS[rows[0]!]! + (i - row) * stepS + rows[0]! * stepAt(0);
    }
    if (!beforeGap) [spanS, steps] = [spanS + stepS * (next - row), steps + next - row];
  }
  // Many short bursts with nothing between them are an even signal, stamped as its packets arrived.
  const totalS = exactS.at(-1)!;
  const bursts = rows.length - 1 - steps;
  if (bursts >= MIN_BURSTS && spanS < Math.min(totalS / 5, bursts * MAX_BURST_S)) {
    return evenTimebase(timesS.length, 1 / fitLine(timesS, rows).stepS, 1e-3);
  }
  const fs = tidyRate(steps > 0 ? steps / spanS : 1 / usualS, 1e-4);
  const length = Math.floor(totalS * fs + 1e-6) + 1;
  if (!canLayOut(length, timesS.length)) {
    throw fileError(
      path,
      "its times jump so far that nearly all of it would be a gap",
      "Split it at the jump, or give --fs to ignore the times.",
    );
  }
  const apply = (values: Float64Array): Float64Array => {
    const even = interpolate(exactS, values, length, 1 / fs);
    for (let i = 1; i < exactS.length; i++) {
      if (exactS[i]! - exactS[i - 1]! <= gapS) continue;
      even.fill(Number.NaN, Math.floor(exactS[i - 1]! * fs + 1e-6) + 1, Math.ceil(exactS[i]! * fs - 1e-6));
    }
    return even;
  };
  const sampleOf = (row: number): number => Math.min(length, Math.ceil(exactS[row]! * fs - 1e-3));
  return { fs, uneven: true, length, sampleOf, apply };
}

/** Finds the rate from the whole span of `timesS`, which start at 0 and never fall. */
export function timebaseOf(path: string, timesS: Float64Array, isArrival = false): Timebase {
  // In a clean file every row is an anchor, and a list of them would be half the size of the signal.
  const rows = alwaysRises(timesS) ? undefined : anchorRows(path, timesS);
  const { stepS, worstS } = fitLine(timesS, rows);
  const rowsPerStamp = rows ? (rows.at(-1)! - rows[0]!) / (rows.length - 1) : 1;
  const resolution = resolutionS(timesS, rows);
  // A lost row among exact stamps strays half a step from the line, which rounding to the step itself cannot cause.
  const roundingS = Math.abs(resolution - stepS) < 0.02 * stepS ? 0 : 0.6 * resolution;
  const allowedS = rowsPerStamp > 1.02 ? rowsPerStamp * stepS : Math.max(0.1 * stepS, roundingS);
  if (worstS <= Math.max(allowedS, isArrival ? ARRIVAL_DELAY_S : 0)) {
    return evenTimebase(timesS.length, 1 / stepS, Math.max(1e-6, worstS / (stepS * timesS.length)));
  }
  const anchors = rows ?? anchorRows(path, timesS);
  const sparse = isArrival ? sparseAnchors(timesS, anchors) : anchors;
  return unevenTimebase(path, timesS, sparse.length > 2 ? sparse : anchors);
}
