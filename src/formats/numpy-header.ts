import type { DataFile } from "./file.js";
import { Malformed } from "./malformed.js";

const MAX_HEADER_BYTES = 2 ** 20;
const MAX_DEPTH = 16;
/** A quoted text, a whole number, a word or a bracket. */
const TOKEN = /'[^']*'|"[^"]*"|\d+|True|False|None|[()[\]{}]/g;

/** Tuples and lists are arrays, and a dictionary is an array of its keys and values in turn. */
export type Literal = string | number | boolean | Literal[];

export interface NpyHeader {
  /** A type such as "<f8", or a list of fields. */
  description: Literal;
  /** The last side runs fastest, whichever order the file is in. */
  shape: number[];
  dataStart: number;
}

/** Reads as much of a Python literal as a header needs. Nothing is evaluated. */
function parseLiteral(text: string): Literal | undefined {
  const open: Literal[][] = [[]];
  for (const [token] of text.matchAll(TOKEN)) {
    const innermost = open.at(-1);
    if (!innermost || open.length > MAX_DEPTH) return undefined;
    if ("([{".includes(token)) {
      const list: Literal[] = [];
      innermost.push(list);
      open.push(list);
    } else if (")]}".includes(token)) open.pop();
    else if (/^\d/.test(token)) innermost.push(Number(token));
    else innermost.push(/^['"]/.test(token) ? token.slice(1, -1) : token === "True");
  }
  return open.length === 1 ? open[0]![0] : undefined;
}

export const isShape = (value: Literal | undefined): value is number[] =>
  Array.isArray(value) && value.every(Number.isSafeInteger);

export function readNpyHeader(file: DataFile): NpyHeader {
  const head = file.read(0, 12);
  if (head.length < 12 || head.toString("latin1", 0, 6) !== "\x93NUMPY") {
    throw new Malformed("it does not start as a NumPy array does");
  }
  const version = head[6]!;
  const [start, length] = version < 2 ? [10, head.readUInt16LE(8)] : [12, head.readUInt32LE(8)];
  const text = file.read(start, Math.min(length, MAX_HEADER_BYTES)).toString(version < 3 ? "latin1" : "utf8");
  const entries = parseLiteral(text);
  const entry = (key: string): Literal | undefined =>
    Array.isArray(entries) && entries.includes(key) ? entries[entries.indexOf(key) + 1] : undefined;
  const [description, isFortran, shape] = [entry("descr"), entry("fortran_order"), entry("shape")];
  if (description === undefined || typeof isFortran !== "boolean" || !isShape(shape)) {
    throw new Malformed("its NumPy header is not valid");
  }
  return { description, shape: isFortran ? shape.toReversed() : shape, dataStart: start + length };
}
