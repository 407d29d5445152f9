import { groupBy } from "../../core/group-by.js";
import type { DataFile } from "../file.js";
import { statedRates } from "../stated-rates.js";
import { isWords } from "../table/cells.js";
import { isComment } from "../table/dialect.js";
import { linesOf } from "../text.js";
import { Gatherer } from "./gatherer.js";
import { type Line, LineParser } from "./line-parser.js";
import type { Rows } from "./rows.js";

const JUDGED_LINES = 40;
const MAX_PREAMBLE_LINES = 200;

const numbersOf = ({ cells }: Line): Line["cells"] =>
  cells.filter(({ value, isClock }) => typeof value === "number" && !isClock);

/** Whether most of these lines label their values. If they are no table, a clock before them or units will do. */
export function areLabelled(head: readonly string[], isTable: boolean): boolean {
  const parser = new LineParser();
  const lines = head
    .filter((line) => /\d/.test(line) && !isComment(line))
    .slice(-JUDGED_LINES)
    .map((line) => parser.parse(line));
  const isMost = ({ length }: readonly unknown[]): boolean => length > lines.length / 2;
  if (isMost(lines.filter((line) => line.hasPairs && numbersOf(line).some(({ name }) => name)))) return true;
  if (!isTable && isMost(lines.filter((line) => line.arrival || line.cells.some(({ unit }) => unit)))) return true;
  // "ir 5 red 6" could as well be a table with two columns of text, unless the words never change.
  const worded = lines
    .map(numbersOf)
    .filter((cells) => cells.length > 1 && cells.every(({ name }) => /\D$/.test(name)));
  return groupBy(worded, (cells) => cells.map(({ name }) => name).join()).some(isMost);
}

/** "a=1,5" is one number if such pairs prove it, as "0,5" and "1,05" do, and no third value follows. */
function hasDecimalCommas(head: readonly string[]): boolean {
  const pairs = head.flatMap((line) => line.match(/[=:[] ?-?\d+(,\d+)+/g) ?? []);
  return pairs.filter((pair) => /\D0,|,0\d/.test(pair)).length > 2 && !pairs.some((pair) => /,.*,/.test(pair));
}

/** Each line with its number. Where its first label comes again, as without line ends, a new record starts. */
function* recordsOf(file: DataFile): Generator<[text: string, place: number]> {
  let place = 0;
  for (const line of linesOf(file)) {
    place++;
    const label = /^\W{0,4}(\w{0,30}[a-z]\d? ?[=:[])/i.exec(line)?.[1];
    const parts =
      label && line.indexOf(label) !== line.lastIndexOf(label)
        ? line.split(new RegExp(`(?<=[\\s,;|])(?=${label.replace("[", "\\[")})`))
        : [line];
    for (const part of parts) yield [part, place];
  }
}

/** Lines such as `ir=123, red=456`, `IR:123` or `IR[123]`, with or without a clock before them. */
export function openLabelled(file: DataFile, head: readonly string[]): Rows {
  const [parser, gatherer] = [new LineParser(), new Gatherer()];
  const hasCommas = hasDecimalCommas(head);
  let messages = 0;
  let hasBegun = false;
  for (const [text, place] of recordsOf(file)) {
    if (text.trim() === "" || isComment(text)) continue;
    const line = parser.parse(hasCommas ? text.replace(/(?<=\d),(?=\d)/g, ".") : text);
    const hasNumbers = numbersOf(line).length > 0;
    hasBegun ||= hasNumbers;
    // Words alone are the board's own message, and took no sample's place.
    if (!hasNumbers && line.cells.every(({ value, isClock }) => isClock || isWords(String(value)))) {
      messages += Number(hasBegun);
    } else gatherer.add(line.arrival ? [line.arrival, ...line.cells] : line.cells, place);
  }
  const rows = gatherer.finish(file.path, "line");
  if (messages > 0)
    rows.warnings.push(`${messages} ${messages === 1 ? "line" : "lines"} of text among the samples: skipped.`);
  const rates = statedRates(
    head.slice(0, MAX_PREAMBLE_LINES),
    rows.channels.map(({ name }) => name),
  );
  return {
    ...rows,
    channels: rows.channels.map((column, i) => ({ ...column, name: column.name || `column ${i + 1}`, fs: rates[i] })),
  };
}
