// One line of a logger or a serial monitor, as named values. Files and live streams share it.
import { isUnit, parseClock, parseNumber, parseQuantity } from "../table/cells.js";
import type { Cell } from "./gatherer.js";
import { KEY_NAME } from "./long-form.js";

export const MAX_LINE_CHARACTERS = 4096;

const CLOCK_PREFIX =
  /^(\[)?((?:[\d/.-]{5,10}[ T])?\d\d?:\d\d:\d\d(?:[.,]\d{3,}|\.\d+)?Z?)\]?(?:\s*(->|>)|\s*[-:|]\s|[\s,;]|$)/;
const LABEL = String.raw`[\p{L}_][\p{L}\d_./%-]{0,40}(?: ?[[(][\p{L}%°/²^]{1,8}[\])])?`;
const ASSIGNS = String.raw`["']?\s{0,8}(?:[=:]\s{0,8}[[(]?|[[(])\s{0,8}`;
/** A value with the label that may stand before it. What is itself a label is no value. */
const TOKEN = new RegExp(
  String.raw`(?:["']?(${LABEL})${ASSIGNS}(?![\p{L}_]\w{0,40}\s?[=:[]))?("[^"]{0,80}"|[^\s,;|>()[\]{}]+)`,
  "gu",
);
/** What terminals and common firmware write their own way. */
const REWRITES: [own: RegExp, usual: string][] = [
  [/\p{Cc}\[[\d;]*m/gu, ""],
  // ESP-IDF's log.
  [/^[EWIDV] \((\d+)\) /, "time_ms=$1 "],
  // PulseSensor's sketch.
  [/^S(\d+)$/, "signal=$1"],
  [/^B(\d+)$/, "bpm=$1"],
  [/^Q(\d+)$/, "ibi=$1"],
];
const WORD = /^[\p{L}_][\p{L}\d_.-]*$/u;
const TAG = /^[\p{L}_][\w/-]*:$/u;

export interface Line {
  /** The time at which the line was received, from a serial monitor. */
  arrival?: Cell;
  cells: Cell[];
  /** Whether any value has its label joined to it, as in "ir=5". */
  hasPairs: boolean;
}

/** A stray "-" or "." is line noise here, where in a table it would mark an empty cell. */
export function cellOf(name: string, text: string): Cell {
  const value = /\d|^(nan?|n\/a|null|none)?$/i.test(text) ? parseNumber(text, ".") : undefined;
  if (value !== undefined) return { name, value };
  if (!/\d/.test(text)) return { name, value: text };
  const timeS = parseClock(text);
  if (timeS !== undefined) return { name, value: timeS, isClock: true };
  return { name, ...(parseQuantity(text, ".") ?? { value: text }) };
}

const isWord = (cell?: Cell): boolean => cell?.name === "" && typeof cell.value === "string" && WORD.test(cell.value);

function tokenize(text: string): Line {
  const cells: Cell[] = [];
  let [hasPairs, previousEnd] = [false, 0];
  for (const { 0: whole, 1: label, 2: value, index } of text.matchAll(TOKEN)) {
    const [previous, isJoined] = [cells.at(-1), index === previousEnd + 1 && text[previousEnd] === " "];
    previousEnd = index + whole.length;
    if (label !== undefined) {
      hasPairs = true;
      const firstWord = isJoined && isWord(previous) ? `${cells.pop()!.value} ` : "";
      cells.push(cellOf(firstWord + label, value!.replace(/^["']|["']$/g, "")));
    } else if (isJoined && typeof previous?.value === "number" && isUnit(value!) && !previous.unit)
      previous.unit = value;
    else if (TAG.test(value!)) cells.push({ name: "sensor", value: value!.slice(0, -1) });
    else cells.push(cellOf("", value!.replaceAll('"', "")));
  }
  return { cells, hasPairs };
}

/** "ir 5" and "ir,5" name their value too; "acc=1,2,3" names three. */
function spreadLabels(cells: readonly Cell[]): Cell[] {
  const isBare = (cell?: Cell): boolean => cell?.name === "" && typeof cell.value === "number";
  let [label, place] = ["", 0];
  return cells.map((cell, i) => {
    if (typeof cell.value === "string" || cell.isClock) {
      [label, place] = [isWord(cell) ? String(cell.value) : "", 0];
      return cell;
    }
    if (cell.name !== "") [label, place] = [cell.name, 0];
    place++;
    return { ...cell, name: label && (place > 1 || isBare(cells[i + 1])) ? `${label}.${place}` : label };
  });
}

/** Parses lines in turn. A line of names is remembered, and heads later lines of as many bare values. */
export class LineParser {
  private headers = new Map<number, string[]>();

  parse(line: string): Line {
    const text = REWRITES.reduce(
      (plain, [own, usual]) => plain.replace(own, usual),
      line.slice(0, MAX_LINE_CHARACTERS).trim(),
    );
    const [prefix = "", bracket, clock, arrow] = CLOCK_PREFIX.exec(text) ?? [];
    const rest = text.slice(prefix.length);
    const { cells, hasPairs } = tokenize(rest.replace(/(^|[,;])(?=[,;])/g, "$1NaN"));
    const stamp = clock === undefined ? undefined : cellOf("", clock);
    const arrival = stamp && (bracket || arrow) ? { ...stamp, name: "received", isArrival: true } : undefined;
    if (stamp && !arrival) cells.unshift(stamp);

    if (!hasPairs && cells.length > 1 && cells.every(({ value }) => typeof value === "string") && /[,;\t]/.test(rest)) {
      const names = rest.split(/[,;\t]/).map((name) => name.replace(/^[\s#"]+|[\s"]+$/g, ""));
      this.headers.set(names.length, names);
    }
    if (/[,;]$/.test(rest) && this.headers.has(cells.length + 1)) cells.push({ name: "", value: Number.NaN });
    const header = hasPairs ? undefined : this.headers.get(cells.length);
    const isKeyed = header?.some((name, i) => KEY_NAME.test(name) && isWord(cells[i]));
    const named = header && !isKeyed ? cells.map((cell, i) => ({ ...cell, name: header[i]! })) : spreadLabels(cells);
    return { arrival, cells: named, hasPairs };
  }
}
