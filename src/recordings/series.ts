import type { ChannelFile } from "../formats/channels.js";
import { clockOf } from "./clock.js";
import { timeColumn } from "./columns.js";
import { eventTimeUnit, isUnixTime, SECONDS } from "./time-unit.js";

/** Channels on one even clock. */
export interface Series {
  channels: Float64Array[];
  fs: number;
  /** The Unix time of the first sample, where the file has absolute stamps. A date-time with no zone counts as UTC. */
  startUnixS: number | null;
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
  const time = timeColumn(file);
  const values = file.read(columns);
  const stamps = time >= 0 && given.fs === undefined ? file.read([time])[0] : undefined;
  const clock = clockOf(file, { pulse: columns[0]!, time }, stamps, values[0]!, given);
  const warnings = [...file.warnings, ...clock.warnings];
  return { channels: values.map(clock.apply), fs: clock.fs, startUnixS: clock.startUnixS, warnings };
}

/** Reads the rows in which `column` has a value. It may be the time column itself. */
export function readEvents(file: ChannelFile, column: number, time: number = timeColumn(file)): Events {
  const [values, stamps] = file.read(time < 0 ? [column] : [column, time]) as [Float64Array, Float64Array?];
  const isFilled = (_: number, row: number): boolean => Number.isFinite(values[row]! + (stamps ? stamps[row]! : 0));
  if (!stamps) return { values: values.filter(isFilled), timesS: null, isAbsolute: false };
  const { name, isClock } = file.channels[time]!;
  const filled = stamps.filter(isFilled);
  const { perSecond } = isClock ? SECONDS : eventTimeUnit(name, filled);
  const timesS = filled.map((stamp) => stamp / perSecond);
  return { values: values.filter(isFilled), timesS, isAbsolute: isUnixTime(timesS[0] ?? 0) };
}
