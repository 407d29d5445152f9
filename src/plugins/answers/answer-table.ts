import { fileError } from "../../core/errors.js";
import { detectDecimalMark, parseNumber } from "../../formats/table/cells.js";
import { BLANKS, isComment, splitLine } from "../../formats/table/dialect.js";
import { readText, splitLines } from "../../formats/text.js";

const DELIMITERS = [",", ";", "\t", "|", BLANKS];
const TRUTH: Record<string, number> = { true: 1, false: 0 };

/** A row's values by column: NaN in an empty cell, and undefined where the file has no such column. */
export interface AnswerRow {
  line: number;
  values: Record<string, number | undefined>;
}

const namesIn = (line: string, delimiter: string): string[] =>
  splitLine(line.replace(/^\s*[#%]/, ""), delimiter).map((cell) => cell.trim().toLowerCase());

function findHeader(lines: readonly string[], required: readonly string[]): [number, string] | undefined {
  for (const [index, line] of lines.entries()) {
    if (!line.toLowerCase().includes(required[0]!)) continue;
    const delimiter = DELIMITERS.find((mark) => required.every((name) => namesIn(line, mark).includes(name)));
    // A lone column has no delimiter, so any comma in it is a decimal mark.
    if (delimiter) return [index, namesIn(line, delimiter).length === 1 ? ";" : delimiter];
  }
  return undefined;
}

/**
 * Reads columns by name. Unlike a recording, such a table may have no rows, or true and false, and a cell that cannot
 * be read is never skipped.
 */
export function readAnswerTable(path: string, required: readonly string[], optional: readonly string[]): AnswerRow[] {
  const lines = splitLines(readText(path));
  const [first, delimiter] = findHeader(lines, required) ?? [];
  if (first === undefined || delimiter === undefined) {
    throw fileError(
      path,
      `it has no header with ${required.join(", ")}`,
      `Make "${required.join(",")}" its first line.`,
    );
  }
  const names = namesIn(lines[first]!, delimiter);
  const wanted = [...required, ...optional].filter((name) => names.includes(name));
  const repeated = wanted.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (repeated) throw fileError(path, `it has two columns called ${repeated}`, "Keep one.");
  const rows = lines
    .map((text, i) => ({ text, line: i + 1 }))
    .filter(({ text, line }) => line > first + 1 && /[^\s,;|]/.test(text) && !isComment(text))
    .map(({ text, line }) => ({ line, cells: splitLine(text, delimiter) }));
  const texts = rows.flatMap(({ cells }) => cells);
  // Seconds and rates are never written with a thousands separator, so "1.234" is a decimal.
  const decimal = texts.some((text) => text.includes(",")) ? detectDecimalMark(texts, ";") : ".";
  // R leaves out the cell above its row names.
  const shift = Number(
    rows.length > 0 &&
      rows.every(({ cells, line }) => cells.length === names.length + 1 && lines[line - 1]!.startsWith('"')),
  );

  return rows.map(({ line, cells }) => {
    if (cells.slice(names.length + shift).some((cell) => cell.trim() !== "")) {
      throw fileError(path, `line ${line} has more cells than the header`, "Give one value for each column.");
    }
    const numberIn = (name: string): number => {
      const cell = cells[names.indexOf(name) + shift];
      const value = cell === undefined && !required.includes(name) ? Number.NaN : read(cell, decimal);
      if (value !== undefined) return value;
      const fault = cell === undefined ? `has no ${name}` : `has "${cell.slice(0, 30)}" for ${name}`;
      throw fileError(path, `line ${line} ${fault}`, "Give a number there.");
    };
    return { line, values: Object.fromEntries(wanted.map((name) => [name, numberIn(name)])) };
  });
}

function read(cell: string | undefined, decimal: "." | ","): number | undefined {
  if (cell === undefined) return undefined;
  const word = cell.trim().toLowerCase();
  return Object.hasOwn(TRUTH, word) ? TRUTH[word] : parseNumber(cell, decimal);
}
