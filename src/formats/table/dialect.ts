import { parse } from "csv-parse/sync";
import { type DecimalMark, detectDecimalMark, parseClock, parseNumber, parseQuantity } from "./cells.js";

/** Stands for any run of spaces and tabs. */
export const BLANKS = " ";

export interface Dialect {
  delimiter: string;
  decimal: DecimalMark;
}

export type CellKind = "number" | "quantity" | "clock" | "missing" | "text";

/** On a tie the earlier wins. */
const DELIMITERS = [",", "\t", ";", "|", BLANKS];

export const isComment = (firstCell: string): boolean => /^\s*(#(?!N\/A|DIV|VALUE|NUM)|%|\/\/)/.test(firstCell);

export function splitRows(text: string, delimiter: string): string[][] {
  const spaced = delimiter === BLANKS ? text.replace(/[ \t]+/g, " ").replace(/^ | $/gm, "") : text;
  const options = { delimiter, record_delimiter: ["\r\n", "\n", "\r"], relax_column_count: true, relax_quotes: true };
  try {
    return parse(spaced, { ...options, ltrim: delimiter !== "\t" && delimiter !== BLANKS });
  } catch {
    // An unclosed quote, as in a remark: take the quotes as plain characters.
    return parse(spaced, { ...options, quote: false });
  }
}

export function splitLine(line: string, delimiter: string): string[] {
  if (line.includes('"')) return splitRows(line, delimiter)[0] ?? [];
  return delimiter === BLANKS ? line.trim().split(/[ \t]+/) : line.split(delimiter);
}

export function kindOf(cell: string, decimal: DecimalMark): CellKind {
  const value = parseNumber(cell, decimal);
  if (value !== undefined) return Number.isNaN(value) ? "missing" : "number";
  if (parseClock(cell) !== undefined) return "clock";
  return parseQuantity(cell, decimal) ? "quantity" : "text";
}

/** Whether lines such as "0,53" are one column with decimal commas, and not two of whole numbers. */
function isOneCommaColumn(lines: readonly string[]): boolean {
  const first = lines.findIndex((line) => /^\s*[+-]?\d+(,\d+)?\s*$/.test(line));
  const numbers = lines.slice(Math.max(0, first)).filter((line) => /^\s*[+-]?\d/.test(line));
  if (first < 0 || !numbers.every((line) => /^\s*[+-]?\d+(,\d+(e[+-]?\d+)?)?\s*$/i.test(line))) return false;
  const header = lines.slice(0, first).findLast((line) => line.trim() !== "");
  if (header !== undefined && header.split(",").length === 2) return false;
  return numbers.some((line) => /,0\d|^\s*-0,/.test(line)) || numbers.every((line) => !/,\d\d/.test(line));
}

/** Picks the delimiter that gives the most values, and leaves the fewest of them stuck together. */
export function detectDialect(lines: readonly string[]): Dialect {
  const sample = lines.filter((line) => /\d/.test(line) && !isComment(line)).slice(-30);
  if (sample.some((line) => line.includes(",")) && isOneCommaColumn(lines)) return { delimiter: ";", decimal: "," };
  const present = DELIMITERS.filter((delimiter, i) => i === 0 || sample.some((line) => line.includes(delimiter)));
  const trials = present.map((delimiter) => {
    const cells = sample.flatMap((line) => splitLine(line, delimiter)).filter((cell) => cell.trim() !== "");
    const decimal = detectDecimalMark(cells, delimiter);
    const kinds = cells.map((cell) => kindOf(cell, decimal));
    const holdsDelimiter = (cell: string): boolean => /[\t;]/.test(cell.trim());
    const values = kinds.filter((kind) => kind !== "text").length;
    const broken = cells.filter((cell, i) => kinds[i] === "text" && (holdsDelimiter(cell) || /\d[, ]+-?\d/.test(cell)));
    return {
      delimiter,
      decimal,
      score: values - 2 * broken.length - (delimiter === BLANKS ? cells.length - values : 0),
    };
  });
  const { delimiter, decimal } = trials.reduce((best, trial) => (trial.score > best.score ? trial : best));
  return { delimiter, decimal };
}
