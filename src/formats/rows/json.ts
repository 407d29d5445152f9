import { fileError } from "../../core/errors.js";
import type { ChannelFile } from "../channels.js";
import type { DataFile } from "../file.js";
import { joinFiles } from "../join.js";
import { rateFinder } from "../rate-names.js";
import { linesOf, parseJson, textOf } from "../text.js";
import { JsonTables, SURVEYED_RECORDS } from "./json-walk.js";
import { signalsOf } from "./signals.js";

/** A document is parsed whole, and takes several times its size. JSON Lines has only the limit of any file. */
const MAX_DOCUMENT_BYTES = 200_000_000;
/** Lists as long as this may be recordings of their own, and not packets. */
const LONG_LIST = 1000;

/** Python writes NaN and Infinity, which JSON does not have. */
const withNulls = (text: string): string =>
  text.replace(/(?<=[[,:]\s?|\n\s{0,40})(NaN|-?Infinity)(?=\s*[,\]}])/g, "null");

/** Without comments above it, or a Markdown fence round it. */
const unwrapped = (text: string): string =>
  text
    .replace(/^\s*((\/\/|#|```).*\n\s*){0,20}/, "")
    .trimEnd()
    .replace(/```$/, "");

function parseLine(line: string): unknown {
  try {
    return JSON.parse(withNulls(line.trim().replace(/,$/, "")));
  } catch {
    return undefined;
  }
}

/** Whether most of these lines are each a JSON object or list. */
export function areJsonLines(head: readonly string[]): boolean {
  const lines = head.filter((line) => line.trim() !== "").slice(0, 40);
  const records = lines.filter((line) => /^\s*[{[].*[}\]]\s*$/.test(line) && parseLine(line) !== undefined);
  return records.length > Math.max(1, lines.length / 2);
}

export const isJsonDocument = (head: readonly string[]): boolean =>
  /^(\{\s*["}]|\[\s*([[{"\]]|(-?\d[\d.eE+-]*|null|NaN)\s*,))/.test(unwrapped(head.slice(0, 20).join("\n")));

function channelsOf(path: string, { tables, scalars, joined }: JsonTables, what: string): ChannelFile {
  const parts = [...tables].map(([name, table]) => [name, signalsOf(table.finish(path, what))] as const);
  const file = joinFiles(
    path,
    parts.filter(([, { channels }]) => channels.length > 0),
  );
  if (file.channels.length === 0)
    throw fileError(path, "its JSON holds no series of numbers", "Check that it is the right file.");
  // A first record may be a header, whose settings come only once.
  for (const [table, gatherer] of tables) {
    for (const [name, value] of gatherer.settings()) scalars.set(table ? `${table}.${name}` : name, value);
  }
  const rateOf = rateFinder(scalars, new Map(file.channels.map(({ name, length }) => [name, length!])));
  const rates = file.channels.map(({ name, length }) => rateOf(name, length!));
  const read = (indices: readonly number[]): Float64Array[] => {
    const { name } = file.channels[indices[0]!]!;
    const [list, { lists = 0 } = {}] =
      [...joined].find(([at, { longest }]) => name === at && longest >= LONG_LIST) ?? [];
    const doubts = [
      rates[indices[0]!]?.doubt,
      lists > 1 ? `The ${lists} lists "${list}" were joined end to end.` : undefined,
    ];
    file.warnings.push(...doubts.filter((doubt) => doubt !== undefined));
    return file.read(indices);
  };
  return {
    ...file,
    channels: file.channels.map((channel, i) => ({ ...channel, fs: channel.fs ?? rates[i]?.fs })),
    read,
  };
}

export function openJsonDocument(file: DataFile): ChannelFile {
  if (file.size > MAX_DOCUMENT_BYTES) {
    const cause = `at ${Math.round(file.size / 1e6)} MB it is over the limit of ${MAX_DOCUMENT_BYTES / 1e6} MB for JSON`;
    throw fileError(file.path, cause, "Save it as JSON Lines or CSV.");
  }
  const tables = new JsonTables();
  tables.addDocument(parseJson(file.path, withNulls(unwrapped(textOf(file)))));
  return channelsOf(file.path, tables, "record");
}

export function openJsonLines(file: DataFile): ChannelFile {
  const tables = new JsonTables();
  let [place, batch]: [number, [record: unknown, place: number][]] = [0, []];
  const addBatch = (): void => {
    tables.survey(
      batch.map(([record]) => record),
      "",
    );
    for (const [record, line] of batch) tables.addRecord(record ?? {}, "", [], 0, line);
    batch = [];
  };
  for (const line of linesOf(file)) {
    place++;
    if (line.trim() !== "" && batch.push([parseLine(line), place]) === SURVEYED_RECORDS) addBatch();
  }
  addBatch();
  return channelsOf(file.path, tables, "line");
}
