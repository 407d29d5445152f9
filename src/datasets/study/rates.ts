import { fileError } from "../../core/errors.js";
import type { ReferenceRate } from "../../core/reference.js";
import { median } from "../../dsp/statistics.js";
import { requireColumn, timeColumn } from "../../recordings/columns.js";
import { eventTimeUnit } from "../../recordings/time-unit.js";
import { isPossibleBpm, originS, statedPerSecond } from "./beats.js";
import {
  columnOf,
  columnsNamed,
  eventsOf,
  type Given,
  type Host,
  recordingStartS,
  type Source,
  sourceOf,
} from "./sources.js";

const NAMED = /\b(hr|bpm|heart ?rate|pulse|pr)\b/;
const [START, END] = [/^(window |win |t )?(start|from|begin)\b/, /^(window |win |t )?(end|to|stop)\b/];

function rateColumn(source: Source): number {
  const { file } = source;
  const named = columnsNamed(file, NAMED);
  const isPair = named.length === 0 && file.channels.length === 2;
  return columnOf(source, "rates", isPair ? [1 - Math.max(0, timeColumn(file))] : named);
}

function stampsS(host: Host, { file }: Source, column: number): Float64Array {
  const [channel, stamps] = [file.channels[column]!, file.read([column])[0]!];
  const perSecond =
    statedPerSecond(host, channel, stamps) ?? (host.isPlain ? 1 : eventTimeUnit(channel.name, stamps).perSecond);
  return stamps.map((stamp) => stamp / perSecond);
}

function ratesAt(timesS: Float64Array, bpm: Float64Array): ReferenceRate[] {
  return Array.from(timesS, (timeS, i) => ({ timeS, hrBpm: bpm[i]! }))
    .filter(({ timeS, hrBpm }) => Number.isFinite(timeS) && hrBpm > 0)
    .sort((a, b) => a.timeS - b.timeS);
}

/** A rate that is repeated on every row of a recording counts once a second. */
function thinned(rates: ReferenceRate[]): ReferenceRate[] {
  const repeats = (rate: ReferenceRate, i: number): boolean =>
    Math.floor(rate.timeS) === Math.floor(rates[i - 1]?.timeS ?? Number.NaN);
  return rates.filter(repeats).length > 0.8 * rates.length ? rates.filter((rate, i) => !repeats(rate, i)) : rates;
}

function noTimes({ file }: Source): Error {
  const cure = 'Add a column time_s, or say in "rates" where its "time" is or how many come a second ("fs").';
  return fileError(file.path, "it is unclear when its rates were measured", cure);
}

type Timed = Pick<Given, "rates" | "windows" | "isTailored" | "content">;

function ownRates(host: Host, source: Source, column: number): Timed {
  const { values, timesS } = eventsOf(host, source, column);
  if (!timesS) throw noTimes(source);
  return { rates: thinned(ratesAt(timesS, values)), isTailored: false, content: [timesS, values] };
}

function listedRates(host: Host, source: Source, column: number, bpm: Float64Array): Timed {
  const { file } = source;
  const [[start], [end]] = [columnsNamed(file, START), columnsNamed(file, END)];
  if (start !== undefined && end !== undefined && source.time === undefined) {
    const [startsS, endsS] = [stampsS(host, source, start), stampsS(host, source, end)];
    const fromS = originS(host, file.path, [...startsS, ...endsS]);
    const windows = Array.from(bpm, (hrBpm, i) => ({
      startS: startsS[i]! - fromS,
      endS: endsS[i]! - fromS,
      hrBpm: hrBpm > 0 ? hrBpm : null,
    }));
    const ordered = windows.filter(({ startS, endS }) => startS < endS).sort((a, b) => a.startS - b.startS);
    // Some exports give each reading a start and an end that are the same.
    if (ordered.length > 0) return { windows: ordered, isTailored: fromS === 0, content: [startsS, endsS, bpm] };
  }
  const found = source.time === undefined ? timeColumn(file) : requireColumn(file, source.time);
  const { fs: stated, startUnixS } = file.channels[column]!;
  const fs = source.fs ?? (found < 0 ? stated : undefined);
  if (fs !== undefined) {
    const firstS = startUnixS === undefined ? 0 : startUnixS - recordingStartS(host, file.path, startUnixS);
    const timesS = bpm.map((_, row) => firstS + row / fs);
    return { rates: thinned(ratesAt(timesS, bpm)), isTailored: false, content: [timesS, bpm] };
  }
  const time = Math.max(0, found);
  const listedS = stampsS(host, source, time);
  // With no name to go by, the first column is the time unless it repeats itself, as an id or a saturation does.
  if (time === column || (found < 0 && new Set(listedS).size < listedS.length / 2)) throw noTimes(source);
  const fromS = originS(host, file.path, listedS);
  const timesS = listedS.map((timeS) => timeS - fromS);
  return { rates: ratesAt(timesS, bpm), isTailored: fromS === 0, content: [listedS, bpm] };
}

export async function readRates(host: Host): Promise<Given> {
  const source = await sourceOf(host, "rates");
  const { file, isOwn } = source;
  const column = rateColumn(source);
  const bpm = file.read([column])[0]!;
  if (!isPossibleBpm(median(bpm.filter((value) => value > 0)))) {
    throw fileError(
      file.path,
      "its values are not heart rates",
      'Give them in bpm, or as "intervals" if they are those.',
    );
  }
  return {
    path: file.path,
    isOwn,
    ...(isOwn ? ownRates(host, source, column) : listedRates(host, source, column, bpm)),
  };
}
