// Turns JSON of any nesting into tables: each list is one, named by the keys that lead to it.
import { type Cell, Gatherer } from "./gatherer.js";
import { cellOf } from "./line-parser.js";
import { KEY_NAME } from "./long-form.js";
import { runOn } from "./packets.js";

const MAX_DEPTH = 16;
const MAX_TABLES = 200;
const MAX_SCALARS = 2000;
/** A list in a record that is longer than this holds successive samples, unless it is named for channels. */
const MAX_CHANNELS = 8;
const MAX_NAMED_CHANNELS = 64;
export const SURVEYED_RECORDS = 200;

type Json = unknown;
type JsonObject = Record<string, Json>;

const isObject = (value: Json): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isScalar = (value: Json): boolean => typeof value !== "object" || value === null;
const dotted = (...steps: string[]): string => steps.filter(Boolean).join(".");

function scalarCell(name: string, value: Json): Cell {
  if (typeof value === "string") return cellOf(name, value.slice(0, 100).trim());
  return {
    name,
    value: typeof value === "boolean" ? Number(value) : Number.isFinite(value) ? (value as number) : Number.NaN,
  };
}

/** Whether the lists in successive records are packets of samples, and not channels. */
function arePackets(name: string, lists: readonly Json[][]): boolean {
  const width = lists[0]!.length;
  if (width > (/chan/i.test(name) ? MAX_NAMED_CHANNELS : MAX_CHANNELS)) return true;
  if (lists.filter(({ length }) => length !== width).length > lists.length / 10) return true;
  return runOn(lists);
}

/** pandas saves a column as an object from row numbers or times to values. */
function asIndexed(object: JsonObject): Json[] | undefined {
  const keys = Object.keys(object);
  if (keys.length <= MAX_NAMED_CHANNELS || !keys.every((key) => /^\d/.test(key))) return undefined;
  if (keys.every((key) => /^\d{1,9}$/.test(key))) return Object.values(object);
  return keys.map((time) => (isObject(object[time]) ? { time, ...object[time] } : { time, value: object[time] }));
}

/** A matrix with a list of names beside it, as pandas' "split" has: rows under a header, or a list for each name. */
function namedMatrix({ columns, channels, labels, data }: JsonObject): Json {
  const names = columns ?? channels ?? labels;
  if (!Array.isArray(names) || !Array.isArray(data) || !Array.isArray(data[0])) return undefined;
  if (!names.every((name) => typeof name === "string")) return undefined;
  return data[0].length === names.length
    ? [names, ...data]
    : Object.fromEntries(names.map((name, i) => [name, data[i]]));
}

export class JsonTables {
  readonly tables = new Map<string, Gatherer>();
  /** The single numbers outside any list, by dotted name. */
  readonly scalars = new Map<string, number>();
  /** The paths at which lists of samples were joined end to end, and how many. */
  readonly joined = new Map<string, { lists: number; longest: number }>();
  private readonly packets = new Map<string, boolean>();

  /** A whole document: its lists are series, and its single values are settings. */
  addDocument(value: Json, path = "", depth = 0): void {
    const list = isObject(value) ? asIndexed(value) : value;
    if (Array.isArray(list)) this.addList(list, path, [], depth);
    else if (isObject(value) && depth < MAX_DEPTH) {
      const named = namedMatrix(value);
      if (named) this.addDocument(named, path, depth + 1);
      for (const [key, child] of Object.entries(value)) {
        if (!(named && Array.isArray(child))) this.addDocument(child, dotted(path, key), depth + 1);
      }
    } else {
      const number = scalarCell(path, value).value;
      if (typeof number === "number" && this.scalars.size < MAX_SCALARS) this.scalars.set(path, number);
    }
  }

  /** Decides for each short list in these records whether it is a packet. Must come before they are added. */
  survey(records: readonly Json[], path: string): void {
    const found = new Map<string, [name: string, lists: Json[][]]>();
    for (const record of records.slice(0, SURVEYED_RECORDS).filter(isObject)) {
      const scope = scopeOf(path, record);
      for (const [name, list] of flatten(record).lists) {
        const key = scope + name;
        if (this.packets.has(key) || list.length === 0 || !isScalar(list[0])) continue;
        if (!found.has(key)) found.set(key, [name, []]);
        found.get(key)![1].push(list);
      }
    }
    for (const [key, [name, lists]] of found) this.packets.set(key, arePackets(name, lists));
  }

  /** One row; or, if it holds lists of samples, their rows, each with the record's own values beside it. */
  addRecord(record: Json, path: string, outer: readonly Cell[] = [], depth = 0, place?: number): void {
    if (!isObject(record)) {
      const cells = Array.isArray(record) ? record.map((value) => scalarCell("", value)) : [scalarCell("", record)];
      this.tableAt(path)?.add([...cells, ...outer], place);
      return;
    }
    const { cells, lists } = flatten(record);
    const scope = scopeOf(path, record);
    const series = lists.filter(([name, list]) => {
      const isPacket =
        list.length > MAX_NAMED_CHANNELS || (this.packets.get(scope + name) ?? list.length > MAX_CHANNELS);
      const isSeries = isPacket || !isScalar(list[0] ?? 0);
      if (!isSeries)
        cells.push(...list.map((value, i) => scalarCell(list.length > 1 ? `${name}.${i + 1}` : name, value)));
      return isSeries;
    });
    const all = [...cells, ...outer.filter(({ name }) => !cells.some((cell) => cell.name === name))];
    const isRemark = cells.length > 0 && cells.every(({ value, isClock }) => isClock || typeof value === "string");
    if (series.length === 0 && !isRemark) this.tableAt(path)?.add(all, place);
    for (const [name, list] of series) {
      const { lists: count = 0, longest = 0 } = this.joined.get(dotted(path, name)) ?? {};
      if (this.joined.size < MAX_TABLES)
        this.joined.set(dotted(path, name), { lists: count + 1, longest: Math.max(longest, list.length) });
      this.addList(list, dotted(path, name), all.slice(0, MAX_CHANNELS), depth + 1);
    }
  }

  private addList(list: readonly Json[], path: string, outer: readonly Cell[], depth: number): void {
    if (depth >= MAX_DEPTH) return;
    const [first, second] = list;
    const head = list.slice(0, SURVEYED_RECORDS);
    if (Array.isArray(first) && first.length > 2 && head.every(Array.isArray) && runOn(head)) {
      this.addList(list.flat(), path, outer, depth + 1);
      return;
    }
    if (Array.isArray(first) && first.length > Math.max(list.length, MAX_CHANNELS)) {
      for (const [i, line] of list.entries())
        if (Array.isArray(line)) this.addList(line, dotted(path, `${i + 1}`), outer, depth + 1);
      return;
    }
    const isName = (cell: Json): boolean => typeof scalarCell("", cell).value === "string";
    const names =
      Array.isArray(first) && Array.isArray(second) && first.every(isName) ? (first as string[]) : undefined;
    const asRecord = (row: Json): Json =>
      Array.isArray(row) ? Object.fromEntries(row.map((value, i) => [names![i] ?? `${i + 1}`, value])) : row;
    const records = names ? list.slice(1).map(asRecord) : list;
    this.survey(records, path);
    for (const record of records) this.addRecord(record, path, outer, depth);
  }

  private tableAt(path: string): Gatherer | undefined {
    if (!this.tables.has(path) && this.tables.size < MAX_TABLES) this.tables.set(path, new Gatherer());
    return this.tables.get(path);
  }
}

/** In a log of several sensors, the same key may be a packet for one and three axes for another. */
function scopeOf(path: string, record: JsonObject): string {
  const sensor = Object.keys(record).find((key) => KEY_NAME.test(key) && typeof record[key] === "string");
  return `${path}\0${sensor ? String(record[sensor]).slice(0, 100) : ""}\0`;
}

function flatten(record: JsonObject): { cells: Cell[]; lists: [name: string, list: Json[]][] } {
  const [cells, lists]: [Cell[], [string, Json[]][]] = [[], []];
  const visit = (object: JsonObject, prefix: string, depth: number): void => {
    for (const [key, value] of Object.entries(object)) {
      if (Array.isArray(value)) lists.push([prefix + key, value]);
      else if (!isObject(value)) cells.push(scalarCell(prefix + key, value));
      else if (depth < MAX_DEPTH) visit(value, `${prefix + key}.`, depth + 1);
    }
  };
  visit(record, "", 0);
  return { cells, lists };
}
