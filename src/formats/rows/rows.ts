// Rows as a reader finds them, whether in a table, in labelled lines or in JSON records.
import type { Channel, ChannelFile } from "../channels.js";

export const PREVIEW_ROWS = 200;
/** A column of text with more different values than this names no sensors. */
const MAX_LABELS = 512;
const SAMPLED_RUNS = 16;
const RUN_ROWS = 40;

export interface Column extends Channel {
  /** Some runs of rows from all over the file, the same for each column. NaN where a cell is empty. */
  sample: ArrayLike<number>;
  /** For a column of text, whose values are indices into this. */
  labels?: Labels;
}

export interface Rows extends ChannelFile {
  channels: Column[];
}

/** Numbers each different text. Letter case, and marks at its ends, make no difference. */
export class Labels {
  readonly texts: string[] = [];
  private readonly codes = new Map<string, number>();

  codeOf(text: string): number {
    const known = this.codes.get(text);
    if (known !== undefined || this.codes.size >= MAX_LABELS) return known ?? Number.NaN;
    const plain = text
      .slice(0, 100)
      .normalize("NFKC")
      .toLowerCase()
      .replace(/^[\s\0*"']+|[\s\0*"'.:]+$/g, "");
    const code = plain === "" ? Number.NaN : (this.codes.get(plain) ?? this.texts.push(text) - 1);
    this.codes.set(text, code).set(plain, code);
    return code;
  }
}

/** A list of numbers that grows, outside the JavaScript heap. */
export class NumberList {
  length = 0;
  private store = new Float64Array(16);

  push(value: number): void {
    if (this.length === this.store.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.store);
      this.store = larger;
    }
    this.store[this.length++] = value;
  }

  get values(): Float64Array {
    return this.store.subarray(0, this.length);
  }
}

/** The rows for a `sample`: the first, and some runs from the rest. */
export function sampledRows(count: number): number[] {
  const run = (start: number, length: number): number[] => Array.from({ length }, (_, i) => start + i);
  const starts = run(1, SAMPLED_RUNS).map((i) => Math.floor((i * count) / SAMPLED_RUNS) - RUN_ROWS);
  const rows = [...run(0, PREVIEW_ROWS), ...starts.flatMap((start) => run(start, RUN_ROWS))];
  return [...new Set(rows)].filter((row) => row >= 0 && row < count).sort((a, b) => a - b);
}

/** Columns that have been read whole. Those with no value are left out. */
export function rowsInMemory(path: string, all: readonly [Omit<Column, "sample">, Float64Array][]): Rows {
  const columns = all.filter(([, values]) => values.some(Number.isFinite));
  const channels = columns.map(([column, values]) => ({
    ...column,
    length: values.length,
    sample: sampledRows(values.length).map((row) => values[row]!),
    preview: values.subarray(0, PREVIEW_ROWS).filter(Number.isFinite),
  }));
  return { path, channels, read: (indices) => indices.map((i) => columns[i]![1].slice()), warnings: [] };
}
