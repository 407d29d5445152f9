import { basename } from "node:path";
import { fileError } from "../../core/errors.js";
import type { ReferenceBeats } from "../../core/reference.js";
import { median } from "../../dsp/statistics.js";
import { isStamps } from "../../recordings/columns.js";
import { isPossibleBpm } from "./beats.js";
import { beatsOfIntervals, beatsOfStampedIntervals, paceOf } from "./interval-beats.js";
import { openPackets } from "./packets.js";
import {
  columnOf,
  columnsNamed,
  type Events,
  eventsOf,
  type Given,
  type Host,
  isNamed,
  type Source,
  sourceOf,
} from "./sources.js";

const NAMED = /\b(r ?ri?s?|ibis?|nni?s?|ppi|intervals?|duration)\b/;
/** Bluetooth's heart-rate profile counts in 1/1024 s, which some loggers write down as ms. */
const BLUETOOTH_PACE = 1000 / 1024;
/** Beyond these, stamps and intervals do not tell of the same time. */
const [HELD_PACE, SLOWEST_PACE] = [0.5, 0.9];

function inSeconds({ file, unit }: Source, values: Float64Array): Float64Array {
  const usual = median(values.filter((value) => value > 0));
  const units = unit ? [unit === "ms" ? 1e3 : 1] : [1, 1e3, 1e6];
  const perSecond = units.find((count) => usual / count > 0.25 && isPossibleBpm((60 * count) / usual));
  if (perSecond) return values.map((value) => value / perSecond);
  const cause = Number.isNaN(usual)
    ? "it holds no intervals"
    : `its usual value, ${Number(usual.toPrecision(4))}, is no time between heartbeats in ${unit ?? "s or ms"}`;
  throw fileError(file.path, cause, 'Name the "column". Times of beats go in "beats", and bpm in "rates".');
}

function unstamped({ recording }: Host, { file }: Source, allS: Float64Array): ReferenceBeats {
  const lengthsS = allS.filter((lengthS) => lengthS > 0);
  if (lengthsS.every((lengthS, i) => !(lengthS <= lengthsS[i - 1]!)) && lengthsS.length > 2) {
    throw fileError(file.path, "its values only rise, as the times of beats do", 'Give it as "beats".');
  }
  if (lengthsS.length < allS.length) {
    recording.warnings.push(
      `${basename(file.path)} has no stamps and lacks ${allS.length - lengthsS.length} of its intervals, ` +
        "so the beats after each may come too early.",
    );
  }
  return beatsOfIntervals(lengthsS);
}

function stamped({ file, stamp }: Source, allS: Float64Array, allStampsS: Float64Array): ReferenceBeats {
  const rowsWhere = (holds: (row: number) => boolean): [Float64Array, Float64Array] => {
    const keeps = (_: number, row: number): boolean => allS[row]! > 0 && holds(row);
    return [allS.filter(keeps), allStampsS.filter(keeps)];
  };
  let [lengthsS, stampsS] = rowsWhere(() => true);
  // A column beside the samples, or a log of a display, repeats each interval until the next.
  if (paceOf(lengthsS, stampsS) < SLOWEST_PACE) [lengthsS, stampsS] = rowsWhere((row) => allS[row] !== allS[row - 1]);
  const pace = paceOf(lengthsS, stampsS);
  if (pace < HELD_PACE) {
    throw fileError(
      file.path,
      "its intervals add up to far more time than its stamps span",
      'Check "column" and "time".',
    );
  }
  const fall = stampsS.findIndex((stampS, row) => stampS < stampsS[row - 1]! - 60);
  if (fall >= 0) {
    throw fileError(file.path, `its time runs backwards at interval ${fall + 1}`, "Split it where the clock was set.");
  }
  const scale = Math.abs(pace / BLUETOOTH_PACE - 1) < 0.005 ? BLUETOOTH_PACE : 1;
  return beatsOfStampedIntervals(
    lengthsS.map((lengthS) => lengthS * scale),
    stampsS,
    stamp,
  );
}

/** The intervals, from a list in the manifest or from a file's column. */
async function givenIntervals(host: Host): Promise<Events & { source: Source }> {
  const listed = host.entry.intervals;
  if (Array.isArray(listed)) {
    const file = { path: '"intervals" in the manifest', channels: [], read: () => [], warnings: [] };
    return { source: { file, isOwn: false }, values: Float64Array.from(listed), timesS: null };
  }
  const source = await sourceOf(host, "intervals", (path) => openPackets(path, (name) => isNamed(name, NAMED)));
  const named = columnsNamed(source.file, NAMED).filter((i) => !isStamps(source.file, i));
  return { source, ...eventsOf(host, source, columnOf(source, "intervals", named)) };
}

export async function readIntervals(host: Host): Promise<Given> {
  const { source, values, timesS } = await givenIntervals(host);
  const { file, isOwn } = source;
  const lengthsS = inSeconds(source, values);
  // Some exports put the newest row first.
  if (timesS && timesS.filter((timeS, i) => timeS < timesS[i - 1]!).length > timesS.length / 2) {
    for (const column of [lengthsS, timesS]) column.reverse();
  }
  const beats = timesS ? stamped(source, lengthsS, timesS) : unstamped(host, source, lengthsS);
  return { path: file.path, isOwn, isTailored: false, beats, content: [values, timesS ?? []] };
}
