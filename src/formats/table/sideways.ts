// A signal to a line, where a table has one to a column.
import { fileError } from "../../core/errors.js";
import type { DataFile } from "../file.js";
import { Garbled } from "../garbled.js";
import { type Column, NumberList, type Rows, rowsInMemory } from "../rows/rows.js";
import { statedRates } from "../stated-rates.js";
import { splitLines, textOf } from "../text.js";
import { parseClock, parseNumber } from "./cells.js";
import { BLANKS, detectDialect, isComment } from "./dialect.js";

/** A line with more numbers than this is no row of a table, unless there are many such lines. */
const MIN_VALUES = 100;
const MAX_LINES = 64;
const JUDGED_CHARACTERS = 4000;

const isLong = (line: string): boolean =>
  !isComment(line) &&
  (line.slice(0, JUDGED_CHARACTERS).match(/\d[\s"']*[,;\t| ][\s"']*[-+.\d]/g)?.length ?? 0) >= MIN_VALUES;

function parseLine(path: string, whole: string, warnings: string[]): [Omit<Column, "sample">, Float64Array] {
  // A list as a program prints or declares it, such as "ppg = [1, 2, 3];".
  const line = whole
    .trim()
    .replace(/^([^,;]{0,60}?)[[({](?=\s*[-\d.])/, (_, name) => (name ? `${name},` : ""))
    .replace(/[\])};,]{1,3}$/, "");
  const { delimiter, decimal } = detectDialect([line.slice(0, JUDGED_CHARACTERS)]);
  const cells = line.matchAll(
    delimiter === BLANKS ? /(\S+)/g : new RegExp(`([^${delimiter}]*)(?:[${delimiter}]|(?<![${delimiter}])$)`, "g"),
  );
  const [values, garbled] = [new NumberList(), new Garbled("value")];
  let [name, isClock] = ["", false];
  for (const { 1: quoted, index } of cells) {
    if (index === line.length) break;
    const cell = quoted!.replaceAll('"', "");
    const number = parseNumber(cell, decimal);
    const value = number ?? parseClock(cell);
    if (index === 0 && (value === undefined || cell === "")) name = cell.replace(/\[\]|[=:]/g, "").trim();
    else values.push(value ?? Number.NaN);
    if (index > 0 && value === undefined) garbled.add(values.length, cell);
    isClock ||= number === undefined && value !== undefined && values.length === 1;
  }
  warnings.push(...garbled.judge(path, values.length));
  return [{ name, isClock }, values.values];
}

/** Undefined unless the file is a few lines of many numbers each. */
export function openSideways(file: DataFile, head: readonly string[]): Rows | undefined {
  const first = head.findIndex(isLong);
  if (first < 0 || head.filter((line) => /^\W*\d/.test(line) || isLong(line)).length > MAX_LINES) return undefined;
  const lines = splitLines(textOf(file)).filter(isLong);
  if (lines.length > MAX_LINES) return undefined;
  const warnings: string[] = [];
  const columns = lines.map((line) => parseLine(file.path, line, warnings));
  if (columns.some(([, values]) => values.length < lines.length)) {
    throw fileError(file.path, "it is unclear whether its signals are rows or columns", "Save one sample a line.");
  }
  // A lone line may have its name above it.
  const title = head[first - 1]?.trim() ?? "";
  if (columns.length === 1 && /^\p{L}[\p{L}\d_ ]{0,30}$/u.test(title)) columns[0]![0].name ||= title;
  const rates = statedRates(
    head.slice(0, first),
    columns.map(([{ name }]) => name),
  );
  const rated = columns.map(([column, values], i): (typeof columns)[number] => [{ ...column, fs: rates[i] }, values]);
  return { ...rowsInMemory(file.path, rated), warnings };
}
