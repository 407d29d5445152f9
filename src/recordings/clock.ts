import { fileError } from "../core/errors.js";
import { checkRate } from "../core/signal.js";
import { extent } from "../dsp/statistics.js";
import type { ChannelFile } from "../formats/channels.js";
import { labelOf } from "./columns.js";
import { isUnixTime, SECONDS, timeUnit } from "./time-unit.js";
import { type Timebase, timebaseOf } from "./timebase.js";

const RATE_TOLERANCE = 0.05;

export interface Clock extends Timebase {
  /** Where the rate came from, in words. */
  from: string;
  startUnixS: number | null;
  warnings: string[];
}

/** The pulse's column, and the time's or −1. */
interface Columns {
  pulse: number;
  time: number;
}

function fromTimes(file: ChannelFile, { pulse, time }: Columns, stamps: Float64Array, values: Float64Array): Clock {
  const [label, { isClock }] = [labelOf(file, time), file.channels[time]!];
  if (stamps.length !== values.length) {
    throw fileError(
      file.path,
      `"${label}" and "${labelOf(file, pulse)}" differ in length`,
      "Give the sampling rate with --fs.",
    );
  }
  const unit = isClock ? SECONDS : timeUnit(file.path, label, stamps, values);
  const startS = (stamps.find(Number.isFinite) ?? 0) / unit.perSecond;
  const timebase = timebaseOf(file.path, stamps, unit.perSecond, isClock);
  const how = `${isClock ? "as date-times" : `in ${unit.name}`}${timebase.uneven ? ", uneven and so resampled" : ""}`;
  return { ...timebase, from: `"${label}" ${how}`, startUnixS: isUnixTime(startS) ? startS : null, warnings: [] };
}

/** What the file itself says of its rate, if that can be made out. */
function ownRate(file: ChannelFile, columns: Columns, values: Float64Array): number | undefined {
  try {
    return columns.time < 0
      ? file.channels[columns.pulse]!.fs
      : fromTimes(file, columns, file.read([columns.time])[0]!, values).fs;
  } catch {
    return undefined;
  }
}

/** `stamps` are the times where they are to be used; otherwise any row numbers, which show where rows are missing. */
export function clockOf(
  file: ChannelFile,
  columns: Columns,
  stamps: Float64Array | undefined,
  values: Float64Array,
  given: { fs?: number; defaultFs?: number },
): Clock {
  if (stamps && columns.time >= 0) return fromTimes(file, columns, stamps, values);
  const stated = file.channels[columns.pulse]!.fs;
  const fs = given.fs ?? stated ?? given.defaultFs;
  if (fs === undefined)
    throw fileError(file.path, "no times or sampling rate were found in it", "Give the rate with --fs.");
  checkRate(fs, file.path);
  const from = given.fs === undefined && stated !== undefined ? "the file" : "--fs";
  const own = given.fs === undefined ? undefined : ownRate(file, columns, values);
  const warnings =
    own && Math.abs(own / fs - 1) > RATE_TOLERANCE
      ? [`${fs} Hz was given, but the file says ${Number(own.toFixed(2))} Hz.`]
      : [];
  const startUnixS = file.channels[columns.pulse]!.startUnixS ?? null;
  const steps = extent(stamps?.map((row, i) => row - stamps[i - 1]!) ?? []);
  if (!stamps || !(steps.min > 0 && steps.max > steps.min))
    return { fs, uneven: false, apply: (samples) => samples, from, startUnixS, warnings };
  warnings.push("The row numbers skip, so each row was placed by its number.");
  return { ...timebaseOf(file.path, stamps, fs * steps.min), from, startUnixS, warnings };
}
