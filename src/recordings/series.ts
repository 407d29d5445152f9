import { fileError, InputError } from "../core/errors.js";
import type { ChannelFile } from "../formats/channels.js";
import { readClocked } from "./clock.js";
import { labelOf, timeColumn } from "./columns.js";
import { onMainClock } from "./companions.js";
import { unwrap } from "./stamps.js";
import { eventTimeUnit, isUnixTime, SECONDS } from "./time-unit.js";

/** Channels on one even clock. */
export interface Series {
  channels: Float64Array[];
  fs: number;
  /** The Unix time of the first sample, where the file has absolute stamps. A date-time with no zone counts as UTC. */
  startUnixS: number | null;
  /** The time column's own value at the first sample, in seconds. Null if no time column was used. */
  firstStampS: number | null;
  warnings: string[];
}

/** Values that come when they come, such as intervals or rates. */
export interface Events {
  values: Float64Array;
  /** Each value's stamp in seconds, from the file's own origin. Null if it has no time column. */
  timesS: Float64Array | null;
  /** Whether `timesS` is Unix time. */
  isAbsolute: boolean;
}

/** Reads waveforms that share a clock, such as an ECG or three axes, as they are. `fs` overrides the file's times. */
export function readSeries(
  file: ChannelFile,
  columns: readonly number[],
  given: { fs?: number; defaultFs?: number } = {},
): Series {
  const { values, clock } = readClocked(file, columns, given);
  if (clock.pieces.length > 1) {
    const cause = `"${labelOf(file, columns[0]!)}" is in ${clock.pieces.length} pieces, parted by resets or long pauses`;
    throw fileError(file.path, cause, "Split it there.");
  }
  const main = { file, column: columns[0]!, values: values[0]!, clock, options: given };
  const channels = columns.map((column, i) => {
    const samples = onMainClock(main, column, values[i]!);
    if (typeof samples === "string") throw new InputError(`${file.path}: ${samples} Name channels that share a clock.`);
    return samples;
  });
  const { fs, startUnixS, originS } = clock;
  return { channels, fs, startUnixS, firstStampS: originS, warnings: [...file.warnings, ...clock.warnings] };
}

const stampsOf = (file: ChannelFile, column: number): number =>
  timeColumn(file) === column ? column : timeColumn(file, column);

/** Reads the rows in which `column` has a value. It may be the time column itself. */
export function readEvents(file: ChannelFile, column: number, time: number = stampsOf(file, column)): Events {
  const [values, stamps] = file.read(time < 0 ? [column] : [column, time]) as [Float64Array, Float64Array?];
  const isFilled = (_: number, row: number): boolean => Number.isFinite(values[row]! + (stamps ? stamps[row]! : 0));
  if (!stamps) return { values: values.filter(isFilled), timesS: null, isAbsolute: false };
  const { name, isClock } = file.channels[time]!;
  const filled = stamps.filter(isFilled);
  if (time !== column) unwrap(filled);
  const { perSecond } = isClock ? SECONDS : eventTimeUnit(name, filled);
  const timesS = filled.map((stamp) => stamp / perSecond);
  return { values: values.filter(isFilled), timesS, isAbsolute: isUnixTime(timesS[0] ?? 0) };
}
