import { fileError, InputError } from "../core/errors.js";
import { extent } from "../dsp/statistics.js";
import type { ChannelFile } from "../formats/channels.js";
import { counterColumn, isStamps, labelOf, timeColumn } from "./columns.js";
import { onePiece, type Piece } from "./pieces.js";
import { emptyFillers, ownRows, pick } from "./rows.js";
import { stampedClock } from "./stamped-clock.js";
import { unwrap } from "./stamps.js";
import { asUnixTime, timeUnit } from "./time-unit.js";
import { timebaseOf } from "./timebase.js";

const RATE_TOLERANCE = 0.05;

export interface ClockOptions {
  /** Overrides the file's rate and its time stamps. */
  fs?: number;
  /** The rate of a file that has no times and states none. */
  defaultFs?: number;
  /** A longer pause is left out of the signal and starts a piece. By default only those are that would dwarf it. */
  maxPauseS?: number;
}

export interface Clock {
  fs: number;
  /** Where the rate came from, in words. */
  from: string;
  /** The stamp of the first sample in seconds, if stamps were used. */
  originS: number | null;
  startUnixS: number | null;
  pieces: Piece[];
  /** Takes this clock's own rows from a column. */
  pick(values: Float64Array): Float64Array;
  /** Puts such rows on the even clock. */
  apply(rows: Float64Array): Float64Array;
  warnings: string[];
}

type Timing = Omit<Clock, "pick" | "startUnixS">;

const hz = (fs: number): string => `${Number(fs.toFixed(2))} Hz`;
const differ = (a: number | undefined, b: number): a is number => Math.abs(a! / b - 1) > RATE_TOLERANCE;

/** The result, or the refusal. */
export function attempt<T>(action: () => T): T | InputError {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

function byStamps(
  file: ChannelFile,
  time: number,
  stamps: Float64Array,
  values: Float64Array,
  maxPauseS?: number,
): Timing {
  const [label, channel] = [labelOf(file, time), file.channels[time]!];
  if (stamps.length !== values.length) {
    throw fileError(file.path, `"${label}" and its signal differ in length`, "Give the sampling rate with --fs.");
  }
  const unitOf = (origin: number): ReturnType<typeof timeUnit> =>
    timeUnit(file.path, channel.unit ? `${label} [${channel.unit}]` : label, stamps, origin, values);
  const { how, ...clock } = stampedClock(file.path, stamps, channel, unitOf, maxPauseS);
  return { ...clock, from: `"${label}" ${how}` };
}

/** `numbers` are any row numbers, which show where rows are missing. */
function byRate(path: string, fs: number, from: string, length: number, numbers?: Float64Array): Timing {
  const even: Timing = { fs, from, originS: null, pieces: onePiece(length, fs), apply: (rows) => rows, warnings: [] };
  if (!numbers) return even;
  unwrap(numbers);
  const steps = extent(numbers.map((row, i) => row - numbers[i - 1]!));
  if (!(steps.min > 0 && steps.max > steps.min)) return even;
  const first = numbers.find(Number.isFinite)!;
  const placed = timebaseOf(
    path,
    numbers.map((row) => (row - first) / (fs * steps.min)),
  );
  const warnings = ["The row numbers skip, so each row was placed by its number."];
  return { ...even, fs: placed.fs, pieces: onePiece(placed.length, placed.fs), apply: placed.apply, warnings };
}

function timingOf(
  file: ChannelFile,
  column: number,
  time: number,
  values: Float64Array,
  stamps: Float64Array | undefined,
  given: ClockOptions,
): Timing {
  const stated = file.channels[column]!.fs;
  const stamped = time >= 0 ? attempt(() => byStamps(file, time, stamps!, values, given.maxPauseS)) : undefined;
  const measured = stamped instanceof InputError ? undefined : stamped;
  if (measured && given.fs === undefined) {
    if (differ(stated, measured.fs)) {
      measured.warnings.push(`The file states ${hz(stated)}, but its times give ${hz(measured.fs)}; those were used.`);
    }
    return measured;
  }
  const fs = given.fs ?? stated ?? (stamped ? undefined : given.defaultFs);
  if (fs === undefined) {
    throw stamped ?? fileError(file.path, "no times or sampling rate were found in it", "Give the rate with --fs.");
  }
  const from = given.fs === undefined && stated !== undefined ? "the file" : "--fs";
  const timing = byRate(file.path, fs, from, values.length, time < 0 ? stamps : undefined);
  const own = measured?.fs ?? stated;
  if (differ(own, fs)) timing.warnings.push(`${fs} Hz was given, but the file says ${hz(own)}.`);
  if (stamped && given.fs === undefined) {
    timing.warnings.push(`"${labelOf(file, time)}" does not fit as time, so the file's stated rate was used.`);
  }
  return timing;
}

/** The Unix time of the first row, from any column that gives it: a device's own clock may count from elsewhere. */
function firstRowUnixS(file: ChannelFile, column: number): number | null {
  const times = file.channels.flatMap(({ preview, length }, i) =>
    isStamps(file, i) && length === file.channels[column]!.length ? (asUnixTime(preview?.[0] ?? 0) ?? []) : [],
  );
  return times[0] ?? null;
}

/** Reads `columns` in one pass, as they stand in the file, and works out the clock of the first, at whatever rate. */
export function readClocked(
  file: ChannelFile,
  columns: readonly number[],
  given: ClockOptions,
): { values: Float64Array[]; clock: Clock } {
  const column = columns[0]!;
  const time = timeColumn(file, column);
  // In a shared log, row numbers skip wherever another sensor spoke.
  const counter = time < 0 && !file.isOneLog ? counterColumn(file, column) : -1;
  const stamped = time >= 0 ? time : counter;
  // A given rate needs no times, so they must not stop the reading if they are garbled.
  const both = stamped < 0 ? undefined : attempt(() => file.read([...columns, stamped]));
  if (both instanceof InputError && given.fs === undefined) throw both;
  const values = Array.isArray(both) ? both : file.read(columns);
  const stamps = Array.isArray(both) ? values.pop() : undefined;
  if (!values[0]!.some(Number.isFinite)) {
    throw fileError(file.path, `"${labelOf(file, column)}" holds no numbers`, "Choose another with --column.");
  }
  if (!file.hasFixedRates) emptyFillers(values[0]!);
  const rows = ownRows(values[0]!, stamps, file.channels[column]!.isSparse);
  const own = (all: Float64Array): Float64Array => pick(all, rows);
  const timing = timingOf(file, column, stamps ? time : -1, own(values[0]!), stamps && own(stamps), given);
  const stampedUnixS = timing.originS !== null && asUnixTime(timing.originS) === timing.originS ? timing.originS : null;
  const startUnixS = stampedUnixS ?? file.channels[column]!.startUnixS ?? firstRowUnixS(file, column);
  return { values, clock: { ...timing, startUnixS, pick: own } };
}
