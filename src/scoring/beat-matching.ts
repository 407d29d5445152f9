import type { Beat } from "../core/estimate.js";
import type { ReferenceBeats } from "../core/reference.js";
import { TIME_EPSILON_S, touches } from "../core/spans.js";
import { localExtrema } from "../dsp/peaks.js";
import { extent, median } from "../dsp/statistics.js";

export const MATCH_TOLERANCE_S = 0.15;
export const MAX_LAG_S = 2;
const LAG_STEP_S = 0.01;
/** A lag one beat off loses a match at each end and each artifact; within this share of the best, lags tie. */
const TIED_SHARE = 0.02;
const MAX_TIED_LAGS = 16;

export interface Matching {
  /** How much later the method's beats come than the reference's. */
  lagS: number;
  /** For each reference beat, the index of the method's beat, or −1. */
  partners: Int32Array;
}

/** One to one, in time order. A beat yields only to a nearer one that has no other partner in reach. */
export function matchAtLag(times: Float64Array, reference: Float64Array, lagS: number): Int32Array {
  const reach = MATCH_TOLERANCE_S + TIME_EPSILON_S;
  const partners = new Int32Array(reference.length).fill(-1);
  for (let r = 0, i = 0; r < reference.length; r++) {
    const expectedS = reference[r]! + lagS;
    const nextFromS = r + 1 < reference.length ? reference[r + 1]! + lagS - reach : Number.POSITIVE_INFINITY;
    while (i < times.length && times[i]! < expectedS - reach) i++;
    while (i + 1 < times.length && times[i + 1]! < nextFromS && times[i + 1]! - expectedS < expectedS - times[i]!) i++;
    if (i < times.length && times[i]! <= expectedS + reach) partners[r] = i++;
  }
  return partners;
}

/** The offsets of the matched pairs. */
function offsetsS(times: Float64Array, reference: Float64Array, partners: Int32Array): Float64Array {
  const offsets = new Float64Array(partners.length);
  let count = 0;
  for (let r = 0; r < partners.length; r++) {
    if (partners[r]! >= 0) offsets[count++] = times[partners[r]!]! - reference[r]!;
  }
  return offsets.subarray(0, count);
}

/** How many pairs of beats lie each offset apart, from −MAX_LAG_S on. */
function offsetHistogram(times: Float64Array, reference: Float64Array): Int32Array {
  const counts = new Int32Array(2 * Math.round(MAX_LAG_S / LAG_STEP_S) + 1);
  for (let r = 0, first = 0; r < reference.length; r++) {
    const fromS = reference[r]! - MAX_LAG_S;
    while (first < times.length && times[first]! < fromS) first++;
    for (let i = first; i < times.length && times[i]! <= fromS + 2 * MAX_LAG_S; i++) {
      counts[Math.round((times[i]! - fromS) / LAG_STEP_S)]!++;
    }
  }
  return counts;
}

/**
 * A triangular weight gives each cluster of offsets one summit; the extra bin at each end lets one stand at the limit.
 */
function clustered(counts: Int32Array): Float64Array {
  const reach = Math.round(MATCH_TOLERANCE_S / LAG_STEP_S);
  const weights = new Float64Array(counts.length + 2);
  for (let bin = 0; bin < counts.length; bin++) {
    const end = Math.min(counts.length - 1, bin + reach);
    for (let k = Math.max(0, bin - reach); k <= end; k++) {
      weights[bin + 1]! += counts[k]! * (reach + 1 - Math.abs(k - bin));
    }
  }
  return weights;
}

/** Lags at which beats line up, the most promising first. */
function coarseLags(times: Float64Array, reference: Float64Array): number[] {
  const weights = clustered(offsetHistogram(times, reference));
  const { max } = extent(weights);
  return localExtrema(weights)
    .filter((bin) => weights[bin]! >= max / 2)
    .sort((a, b) => weights[b]! - weights[a]!)
    .slice(0, MAX_TIED_LAGS)
    .map((bin) => (bin - 1) * LAG_STEP_S - MAX_LAG_S);
}

export function countMatched(partners: Int32Array): number {
  let count = 0;
  for (let r = 0; r < partners.length; r++) if (partners[r]! >= 0) count++;
  return count;
}

/**
 * Gives, for any matching, the mean interval error in seconds over successive reference beats that matched successive
 * beats of the method.
 */
export function intervalError(
  beats: readonly Beat[],
  { timesS, excluded }: ReferenceBeats,
): (partners: Int32Array) => number | null {
  const [own, truth] = [new Float64Array(beats.length), new Float64Array(timesS.length)];
  for (let i = 0; i < own.length; i++) own[i] = beats[i]!.intervalS ?? Number.NaN;
  for (let r = 1; r < truth.length; r++)
    truth[r] = touches(excluded, timesS[r - 1]!, timesS[r]!) ? Number.NaN : timesS[r]! - timesS[r - 1]!;
  return (partners) => {
    let sumS = 0;
    let count = 0;
    for (let r = 1; r < truth.length; r++) {
      if (partners[r]! < 1 || partners[r - 1] !== partners[r]! - 1) continue;
      const errorS = Math.abs(own[partners[r]!]! - truth[r]!);
      if (Number.isNaN(errorS)) continue;
      sumS += errorS;
      count++;
    }
    return count > 0 ? sumS / count : null;
  };
}

/** Removes one constant lag and matches. Of lags that tie, the one whose intervals agree best is the true one. */
export function matchBeats(beats: readonly Beat[], reference: ReferenceBeats): Matching {
  const times = new Float64Array(beats.map((beat) => beat.timeS));
  const timesS = new Float64Array(reference.timesS);
  const candidates = coarseLags(times, timesS).map((coarseS) => {
    const offsets = offsetsS(times, timesS, matchAtLag(times, timesS, coarseS));
    const lagS = offsets.length > 0 ? median(offsets) : coarseS;
    const partners = matchAtLag(times, timesS, lagS);
    return { lagS, partners, matched: countMatched(partners) };
  });
  const most = Math.max(0, ...candidates.map(({ matched }) => matched));
  const errorOf = intervalError(beats, reference);
  // Counted in whole epsilons, so that rounding does not break a true tie.
  const disagreement = (errorS: number | null): number =>
    errorS === null ? Number.MAX_SAFE_INTEGER : Math.round(errorS / TIME_EPSILON_S);
  const best = candidates
    .filter(({ matched }) => matched >= most - Math.max(1, TIED_SHARE * most))
    .map((candidate) => ({ ...candidate, cost: disagreement(errorOf(candidate.partners)) }))
    .sort((a, b) => a.cost - b.cost || b.matched - a.matched || Math.abs(a.lagS) - Math.abs(b.lagS))[0];
  return { lagS: best?.lagS ?? 0, partners: best?.partners ?? new Int32Array(timesS.length).fill(-1) };
}
