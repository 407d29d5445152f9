// Turns intervals into beats. The intervals are exact but may have holes; their stamps are rough but do not.
import type { ReferenceBeats } from "../../core/reference.js";
import { mergeSpans, nearestIndex, type Span } from "../../core/spans.js";
import { indexOfMax, movingMedian } from "../../dsp/peaks.js";
import { mean, median, quantile } from "../../dsp/statistics.js";
import { LONGEST_INTERVAL_S, SHORTEST_INTERVAL_S } from "./align/tachogram.js";

/** Rows stamped closer together than this came in one packet. */
const PACKET_S = 0.1;
/** Stamps that follow the intervals this closely were taken at the beats. */
const EXACT_S = 0.02;
/** Rough stamps are only ever late, so the earliest of this many shows the true time. */
const ROUGH_PACKETS = 60;
/** In a rhythm that varies by less than the first share, an interval of the second times the usual hides a beat. */
const [REGULAR, MISSED_BEAT] = [0.08, 1.75];
const NEIGHBOURS = 5;
/** An excluded span stops this short of the beats around it, which still count. */
export const CLEARANCE_S = 0.05;

export type StampedEnd = "start" | "end";

/** The row that a packet's stamp belongs to, and how much later it is than the sum of the intervals up to there. */
interface Packet {
  row: number;
  lateS: number;
}

export const between = (fromS: number, toS: number): Span => ({ startS: fromS + CLEARANCE_S, endS: toS - CLEARANCE_S });

function runningSums(lengthsS: Float64Array): Float64Array {
  let sumS = 0;
  return lengthsS.map((lengthS) => (sumS += lengthS));
}

/** Which intervals cannot be from one beat to the next. */
function doubted(lengthsS: Float64Array): boolean[] {
  const usualS = movingMedian(lengthsS, NEIGHBOURS);
  const scatter = movingMedian(
    lengthsS.map((lengthS, i) => Math.abs(lengthS / usualS[i]! - 1)),
    2 * NEIGHBOURS,
  );
  return Array.from(lengthsS, (lengthS, i) => {
    const hidesBeat = scatter[i]! < REGULAR && lengthS > MISSED_BEAT * usualS[i]!;
    return hidesBeat || lengthS < SHORTEST_INTERVAL_S || lengthS > LONGEST_INTERVAL_S;
  });
}

/** From the time at which each interval ends, or NaN where that is unknown. All else between the beats is excluded. */
function beatsFrom(lengthsS: Float64Array, endsS: Float64Array): ReferenceBeats {
  const isDoubted = doubted(lengthsS);
  const timesS: number[] = [];
  const excluded: Span[] = [];
  for (const [row, endS] of endsS.entries()) {
    const [startS, lastS] = [endS - lengthsS[row]!, timesS.at(-1) ?? Number.NEGATIVE_INFINITY];
    if (isDoubted[row] || Number.isNaN(endS) || startS < lastS - PACKET_S) continue;
    if (startS > lastS + PACKET_S) {
      if (timesS.length > 0) excluded.push(between(lastS, startS));
      timesS.push(startS);
    }
    timesS.push(endS);
  }
  return { timesS, excluded: mergeSpans(excluded) };
}

/** With no stamps, the first interval starts at 0. */
export function beatsOfIntervals(lengthsS: Float64Array): ReferenceBeats {
  return beatsFrom(lengthsS, runningSums(lengthsS));
}

/** A stamp marks the start of its packet's first interval, or the end of its last. */
function packetsOf(sumsS: Float64Array, stampsS: Float64Array, stamp: StampedEnd): Packet[] {
  return Array.from(stampsS).flatMap((stampS, row) => {
    const apartS = stamp === "start" ? stampS - stampsS[row - 1]! : stampsS[row + 1]! - stampS;
    const sumS = stamp === "start" ? (sumsS[row - 1] ?? 0) : sumsS[row]!;
    return Math.abs(apartS) < PACKET_S ? [] : { row, lateS: stampS - sumS };
  });
}

const stepsOf = (packets: readonly Packet[]): number[] =>
  packets.slice(1).map(({ lateS }, i) => Math.abs(lateS - packets[i]!.lateS));

/** The end that the stamps follow more closely. In doubt, they were taken as the intervals arrived. */
function stampedEnd(sumsS: Float64Array, stampsS: Float64Array): StampedEnd {
  const misfitS = (stamp: StampedEnd): number =>
    mean(stepsOf(packetsOf(sumsS, stampsS, stamp)).map((stepS) => Math.min(PACKET_S, stepS)));
  return misfitS("start") < 0.8 * misfitS("end") ? "start" : "end";
}

/** Runs of packets between which no time was lost or gained. */
function unbrokenRuns(packets: readonly Packet[], lengthsS: Float64Array): Packet[][] {
  const lateS = Float64Array.from(packets, (packet) => packet.lateS);
  const isExact = !(quantile(stepsOf(packets), 0.75) > EXACT_S);
  const reach = isExact ? 1 : ROUGH_PACKETS;
  const leastS = (start: number, end: number): number => lateS[indexOfMax(lateS, start, end, -1)]!;
  const usualS = movingMedian(lengthsS, NEIGHBOURS);
  const runs: Packet[][] = [];
  for (const [i, packet] of packets.entries()) {
    const run = runs.at(-1) ?? [];
    const [floorS, beatS] = [leastS(i - Math.min(reach, run.length), i), usualS[packet.row]!];
    // The last few rough stamps may all be late by chance.
    const lostS = isExact ? PACKET_S : (i + reach / 4 > packets.length ? 1.6 : 0.6) * beatS;
    const gainedS = isExact ? PACKET_S : (run.length < reach / 4 ? 1.6 : 0.6) * beatS;
    const goesOn = leastS(i, i + reach) < floorS + lostS && packet.lateS > floorS - gainedS;
    if (run.length > 0 && goesOn) run.push(packet);
    else runs.push([packet]);
  }
  return runs;
}

/** How late a run's stamps are at a row: lines through its earliest packets, which follow two clocks as they drift. */
function lateness(run: readonly Packet[]): (row: number) => number {
  const parts = Math.max(1, Math.floor(run.length / (2 * ROUGH_PACKETS)));
  const earliest = Array.from({ length: parts }, (_, part) =>
    run
      .slice((part * run.length) / parts, ((part + 1) * run.length) / parts)
      .reduce((least, packet) => (packet.lateS < least.lateS ? packet : least)),
  );
  const rows = earliest.map(({ row }) => row);
  return (row) => {
    const nearest = earliest[nearestIndex(rows, row)]!;
    const other = earliest[nearestIndex(rows, row) + Math.sign(row - nearest.row)] ?? nearest;
    return nearest.lateS + ((other.lateS - nearest.lateS) * (row - nearest.row)) / (other.row - nearest.row || 1);
  };
}

/** Each run of intervals is placed whole, so that rough stamps add no jitter. */
export function beatsOfStampedIntervals(
  lengthsS: Float64Array,
  stampsS: Float64Array,
  stamp?: StampedEnd,
): ReferenceBeats {
  const sumsS = runningSums(lengthsS);
  const runs = unbrokenRuns(packetsOf(sumsS, stampsS, stamp ?? stampedEnd(sumsS, stampsS)), lengthsS);
  const endsS = sumsS.map(() => Number.NaN);
  for (const run of runs) {
    const lateAt = lateness(run);
    // A break may lie anywhere between the stamps that show it.
    const first = run === runs[0] ? 0 : run[0]!.row;
    const last = run === runs.at(-1) ? sumsS.length - 1 : run.at(-1)!.row;
    for (let row = first; row <= last; row++) endsS[row] = sumsS[row]! + lateAt(row);
  }
  return beatsFrom(lengthsS, endsS);
}

/** Seconds on the stamps' clock for each second of intervals. Lost beats raise it. */
export function paceOf(lengthsS: Float64Array, stampsS: Float64Array): number {
  const sumsS = runningSums(lengthsS);
  const stride = Math.min(4 * ROUGH_PACKETS, lengthsS.length - 1);
  return median(sumsS.subarray(stride).map((sumS, i) => (stampsS[i + stride]! - stampsS[i]!) / (sumS - sumsS[i]!)));
}
