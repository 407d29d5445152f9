// Finds the file and column that a manifest's key means, and brings their times to the recording's first sample.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { fileError, InputError } from "../../core/errors.js";
import type { ReferenceBeats, ReferenceRate, ReferenceWindow } from "../../core/reference.js";
import { durationS } from "../../core/signal.js";
import type { ChannelFile } from "../../formats/channels.js";
import { openChannels } from "../../formats/open.js";
import { findColumn, isBookkeeping, listColumns, requireColumn, timeColumn } from "../../recordings/columns.js";
import { words } from "../../recordings/names.js";
import type { UserRecording } from "../../recordings/read-recording.js";
import { readEvents } from "../../recordings/series.js";
import { unwrap } from "../../recordings/stamps.js";
import { isUnixTime, unitInName } from "../../recordings/time-unit.js";
import type { ManifestEntry, SourceKey, SourceSpec } from "./schema.js";

const DAY_S = 86_400;
/** A first stamp this late may be a time of day; an earlier one more likely counts from the start. */
const LATE_FIRST_S = 600;
const ABOUT = /\b(status|conf\w*|quality|flags?|valid\w*|errors?|count|zone|resp\w*|breath\w*)\b/;

/** The recording that references are read for. Its warnings take theirs. */
export interface Host {
  file: ChannelFile;
  recording: UserRecording;
  entry: ManifestEntry;
  /** Absolute paths, by the manifest's keys. */
  paths: Readonly<Record<string, string>>;
  /** The record is the whole file and nothing is shifted, so a reference should end about when it does. */
  isPlain: boolean;
  /** The other files that were opened for it, whose warnings come up as they are read. */
  others: ChannelFile[];
}

export interface Source extends Omit<SourceSpec, "file"> {
  file: ChannelFile;
  /** It is in the recording's own file. */
  isOwn: boolean;
}

/** One reference. Its times count from the first sample of the recording's file, as far as its own stamps can tell. */
export interface Given {
  path: string;
  isOwn: boolean;
  /** Its times were written down for this very recording, and need no fitting to its ends. */
  isTailored: boolean;
  beats?: ReferenceBeats;
  rates?: ReferenceRate[];
  windows?: ReferenceWindow[];
  ecg?: { samples: Float64Array; fs: number; startS: number };
  /** What was read, without anything that was worked out from it: a better detector must not change a fingerprint. */
  content: ArrayLike<number>[];
}

export interface Events {
  values: Float64Array;
  timesS: Float64Array | null;
}

/** A name is a file if there is one, except that an ECG is first looked for in the recording. */
export async function sourceOf(
  { file, entry, paths, others }: Host,
  key: SourceKey,
  open: (path: string) => Promise<ChannelFile> = openChannels,
): Promise<Source> {
  const [value, path] = [entry[key] as string | SourceSpec, paths[key]];
  const isThere = path !== undefined && existsSync(path);
  if (typeof value === "string" && (key === "ecg" || !isThere)) {
    const isBare = !isThere && !/[\\/*]/.test(value);
    if (findColumn(file, value) >= 0 || (isBare && !/\.\D/.test(value))) return { file, isOwn: true, column: value };
    if (isBare && !existsSync(`${path}.hea`)) {
      throw fileError(value, `there is no such file, nor such a column in ${basename(file.path)}`, "Check the name.");
    }
  }
  const spec = typeof value === "string" ? {} : value;
  if (path === undefined || path === paths.ppg) return { ...spec, file, isOwn: true };
  if (!isThere && path.includes("*")) {
    throw fileError(path, "no file matches this, or several do", `Make the pattern in "${key}" name one.`);
  }
  const other = await open(path);
  others.push(other);
  return { ...spec, file: other, isOwn: false };
}

/** Whether a column's name fits, and does not only tell about such a column, as "hr_status" does. */
export const isNamed = (name: string, pattern: RegExp): boolean =>
  pattern.test(words(name)) && !ABOUT.test(words(name));

export const columnsNamed = ({ channels }: ChannelFile, pattern: RegExp): number[] =>
  channels.flatMap(({ name }, i) => (isNamed(name, pattern) ? i : []));

/** The column that the source names; else the first of those `named` as its kind; else the only one with values. */
export function columnOf({ file, column }: Source, key: SourceKey, named: readonly number[]): number {
  if (column !== undefined) return requireColumn(file, column);
  const filled = [...file.channels.keys()].filter((i) => i !== timeColumn(file) && !isBookkeeping(file, i));
  const found = named[0] ?? (file.channels.length === 1 ? 0 : filled.length === 1 ? filled[0] : undefined);
  if (named.length > 1 && key !== "ecg") {
    file.warnings.push(`Of ${listColumns(file, named)}, the first was taken as the ${key}. Give "column" for another.`);
  }
  if (found !== undefined) return found;
  throw fileError(
    file.path,
    `it is unclear which holds the ${key}: ${listColumns(file)}`,
    `Name it, as in "${key}": { "file": …, "column": … }.`,
  );
}

/** What another file's clock showed at the recording's first sample, given the first stamp in that file. */
export function recordingStartS({ recording }: Host, path: string, firstS: number): number {
  const { startUnixS, firstStampS, fromS, warnings } = recording;
  if (isUnixTime(firstS)) {
    if (startUnixS !== null) return startUnixS - fromS;
    // The recording may have only the time of day.
    const isDaytime = firstStampS !== null && firstStampS > LATE_FIRST_S;
    if (isDaytime && Math.abs((firstS % DAY_S) - firstStampS) < LATE_FIRST_S)
      return firstS - (firstS % DAY_S) + firstStampS;
    warnings.push(`${basename(path)} has dates and the recording has none, so their times count from their starts.`);
    return firstS;
  }
  // Both may carry one device's clock; or the other has the time of day, and the recording dates.
  const dayS = startUnixS !== null && firstS > LATE_FIRST_S ? (startUnixS - fromS) % DAY_S : 0;
  return [firstStampS ?? 0, dayS].reduce(
    (best, startS) => (Math.abs(firstS - startS) < Math.abs(firstS - best) ? startS : best),
    0,
  );
}

/** The time of each row of a column of the recording. Null for a list that is only kept beside the samples. */
function ownTimesS(
  { file, recording }: Host,
  column: number,
  values: Float64Array,
  rate?: number,
): Float64Array | null {
  const { signal, firstStampS } = recording;
  const fs = rate ?? file.channels[column]!.fs ?? signal.fs;
  const reach = values.findLastIndex(Number.isFinite) + 1;
  const isPacked = reach < values.length / 2 && values.subarray(0, reach).every(Number.isFinite);
  if (rate === undefined && (isPacked || values.length / fs < durationS(signal) / 10)) return null;
  const time = rate === undefined && firstStampS !== null ? timeColumn(file, column) : -1;
  if (time < 0) return values.map((_, row) => (file.cutFromS ?? 0) + row / fs);
  const stamps = file.read([time])[0]!;
  unwrap(stamps);
  const step = (stamps.findLast(Number.isFinite)! - stamps.find(Number.isFinite)!) / (stamps.length - 1);
  const perSecond = unitInName(file.channels[time]!.name)?.perSecond ?? 1000 ** Math.round(Math.log10(step * fs) / 3);
  return stamps.map((stamp) => stamp / perSecond - firstStampS!);
}

function filledRows(values: Float64Array, timesS: Float64Array | null): Events {
  if (!timesS) return { values: values.subarray(0, values.findLastIndex(Number.isFinite) + 1), timesS };
  const isFilled = (_: number, row: number): boolean => Number.isFinite(values[row]! + timesS[row]!);
  return { values: values.filter(isFilled), timesS: timesS.filter(isFilled) };
}

/** A column's values with their times, if it has any. Without times, a missing value keeps its place. */
export function eventsOf(host: Host, { file, isOwn, time: named, fs }: Source, column: number): Events {
  const time = named === undefined ? timeColumn(file, column) : requireColumn(file, named);
  // A variable beside the samples may have stamps of its own.
  const isBeside = time >= 0 && file.channels[column]!.length! < host.recording.signal.ppg.length / 2;
  if (isOwn && named === undefined && !isBeside) {
    const values = file.read([column])[0]!;
    return filledRows(values, ownTimesS(host, column, values, fs));
  }
  if (time < 0 || fs !== undefined) return filledRows(file.read([column])[0]!, null);
  if (file.channels[time]!.length !== file.channels[column]!.length) {
    throw fileError(file.path, `${listColumns(file, [column, time])} differ in length`, 'Correct "time".');
  }
  const { values, timesS } = readEvents(file, column, time);
  // Empatica heads its stamps with the Unix time that they count from.
  const headedS = Number(file.channels[time]!.name);
  const zeroS = isUnixTime(headedS) ? headedS : 0;
  const startS = recordingStartS(host, file.path, zeroS || (timesS![0] ?? 0)) - zeroS;
  return { values, timesS: timesS!.map((timeS) => timeS - startS) };
}

/** What analyze takes as a flag, a manifest takes as a key: `where` says in which object. */
export async function withKeysForFlags<T>(where: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) {
      error.message = error.message
        .replace(/ --(fs|column)\b/g, ` "$1" in ${where}`)
        .replace("Check --from-s and --to-s.", 'Check "fromS" and "toS", or --from-s and --to-s.');
    }
    throw error;
  }
}
