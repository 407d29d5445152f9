import { fileError } from "../../core/errors.js";
import { type Reference, WINDOW_LENGTH_S, WINDOW_STEP_S } from "../../core/reference.js";
import { firstIndex, type Span, slidingWindows, touches } from "../../core/spans.js";
import { extent, mean, median } from "../../dsp/statistics.js";
import type { ChannelFile } from "../../formats/channels.js";
import { openChannels } from "../../formats/open.js";
import { findColumn, listColumns, timeColumn, words } from "../../recordings/columns.js";
import { unitInName } from "../../recordings/time-unit.js";

/** No heart keeps up a rate outside this range. */
const POSSIBLE_BPM = [15, 300] as const;

export interface Clock {
  fs: number;
  durationS: number;
}

const isPossible = (bpm: number): boolean => bpm >= POSSIBLE_BPM[0] && bpm <= POSSIBLE_BPM[1];

function checkReach(source: string, timesS: readonly number[], { durationS }: Clock): void {
  const { max } = extent(timesS);
  if (!(max > 1.5 * durationS + WINDOW_LENGTH_S)) return;
  const cause = `its times run to ${max.toFixed(0)} s, but the recording lasts ${durationS.toFixed(0)} s`;
  throw fileError(source, cause, 'Give seconds from the first sample, or head the column "time_ms" or "sample".');
}

/** Seconds, unless the column's name says another unit or "sample". */
function readTimesS(table: ChannelFile, column: number, clock: Clock): number[] {
  const { name } = table.channels[column]!;
  const perSecond = /\bsamples?\b/.test(words(name)) ? clock.fs : (unitInName(name)?.perSecond ?? 1);
  const timesS = Array.from(table.read([column])[0]!, (value) => value / perSecond);
  checkReach(table.path, timesS, clock);
  return timesS;
}

/** Ascending beat times from a file or from the manifest itself. */
export async function readBeatsS(given: string | number[], clock: Clock): Promise<number[]> {
  const source = typeof given === "string" ? given : '"beats" in the manifest';
  let listed = given as number[];
  if (typeof given === "string") {
    const table = await openChannels(given);
    const named = table.channels.findIndex(({ name }) => /\b(beats?|peaks?|samples?)\b/.test(words(name)));
    const column = [timeColumn(table), named, table.channels.length === 1 ? 0 : -1].find((index) => index >= 0);
    if (column === undefined)
      throw fileError(
        given,
        `it is unclear which holds the beats: ${listColumns(table)}`,
        'Give a file with a column "time_s".',
      );
    listed = readTimesS(table, column, clock);
  } else checkReach(source, given, clock);
  const timesS = [...new Set(listed)].filter(Number.isFinite).sort((a, b) => a - b);
  if (timesS.length > 1 && !isPossible(60 / median(timesS.slice(1).map((timeS, i) => timeS - timesS[i]!)))) {
    throw fileError(
      source,
      "these are not spaced like heartbeats, and may be intervals",
      "Give each beat's time from the first sample.",
    );
  }
  return timesS;
}

function rateColumnOf(table: ChannelFile): number {
  const named = table.channels.findIndex(({ name }) => /\b(hr|bpm|heart ?rate|pulse|pr)\b/.test(words(name)));
  const column = named >= 0 ? named : 1 - Math.max(0, timeColumn(table));
  if (table.channels.length < 2 || (named < 0 && table.channels.length > 2)) {
    throw fileError(
      table.path,
      `it is unclear which are the times and rates: ${listColumns(table)}`,
      "Head them time_s and hr_bpm.",
    );
  }
  return column;
}

export async function readRates(path: string, clock: Clock, excluded: readonly Span[]): Promise<Reference> {
  const table = await openChannels(path);
  const bpm = table.read([rateColumnOf(table)])[0]!;
  if (!isPossible(median(bpm.filter((value) => value > 0))))
    throw fileError(path, "its values are not heart rates", "Give them in bpm.");
  const usable = (span: Span, hrBpm: number): number | null =>
    hrBpm > 0 && !touches(excluded, span.startS, span.endS) ? hrBpm : null;

  const [start, end] = [findColumn(table, "start_s"), findColumn(table, "end_s")];
  if (start >= 0 && end >= 0) {
    const endsS = readTimesS(table, end, clock);
    const spans = readTimesS(table, start, clock).map((startS, i) => ({ startS, endS: endsS[i]! }));
    const windows = spans.map((span, i) => ({ ...span, hrBpm: usable(span, bpm[i]!) }));
    return { windows: windows.filter(({ startS, endS }) => startS < endS).sort((a, b) => a.startS - b.startS) };
  }
  const rates = readTimesS(table, Math.max(0, timeColumn(table)), clock)
    .map((timeS, i) => ({ timeS, hrBpm: bpm[i]! }))
    .filter(({ timeS, hrBpm }) => timeS >= 0 && usable({ startS: timeS, endS: timeS }, hrBpm) !== null)
    .sort((a, b) => a.timeS - b.timeS);
  const after = (timeS: number): number => firstIndex(rates.length, (i) => rates[i]!.timeS > timeS);
  const windows = slidingWindows(clock.durationS, WINDOW_LENGTH_S, WINDOW_STEP_S).map((span) => ({
    ...span,
    hrBpm: usable(span, mean(rates.slice(after(span.startS), after(span.endS)).map((rate) => rate.hrBpm))),
  }));
  return { rates, windows };
}
