import { firstIndex } from "../../core/spans.js";
import { Garbled } from "../garbled.js";
import { convert, isWords } from "../table/cells.js";
import { type Column, Labels, NumberList, PREVIEW_ROWS, type Rows, sampledRows } from "./rows.js";

/** Later names are ignored: so many can only come from garbling, or from names that are really values. */
const MAX_NAMES = 1000;
/** A name that comes less often is a setting or a garbled name, and no signal. */
const MIN_VALUES = 3;

export interface Cell {
  /** Empty if it is known only by its place. */
  name: string;
  value: number | string;
  unit?: string;
  isClock?: boolean;
  isArrival?: boolean;
}

interface Gathered extends Omit<Cell, "value"> {
  rows: NumberList;
  values: NumberList;
  labels?: Labels;
}

/** Collects rows that each name their own values, in memory that grows with the values and not with the names. */
export class Gatherer {
  private readonly numbers = new Map<string, Gathered>();
  private readonly texts = new Map<string, Gathered>();
  /** Where each row stands in the file. */
  private readonly places = new NumberList();

  add(cells: readonly Cell[], place: number = this.places.length + 1): void {
    const row = this.places.length;
    this.places.push(place);
    for (const [i, { value, ...head }] of cells.entries()) {
      const key = head.name || `\0${i}`;
      const isText = typeof value === "string";
      const columns = isText ? this.texts : this.numbers;
      if (!columns.has(key) && columns.size < MAX_NAMES) {
        const labels = isText ? new Labels() : undefined;
        columns.set(key, { ...head, labels, rows: new NumberList(), values: new NumberList() });
      }
      const column = columns.get(key);
      if (!column) continue;
      column.rows.push(row);
      if (isText) column.values.push(column.labels!.codeOf(value));
      else
        column.values.push(head.unit && column.unit ? (convert(value, head.unit, column.unit) ?? Number.NaN) : value);
    }
  }

  /** The numbers that came too seldom to be a signal, such as a rate. */
  settings(): [name: string, value: number][] {
    const rare = [...this.numbers.values()].filter(({ rows }) => rows.length < MIN_VALUES);
    return rare.map(({ name, values }) => [name, values.values[0]!]);
  }

  /** Rows without a signal's value are left out at both ends; in between they are garbled. `what` names a row. */
  finish(path: string, what: string): Rows {
    const outweighs = (own: Map<string, Gathered>, rivals: Map<string, Gathered>): Gathered[] =>
      [...own].flatMap(([key, column]) =>
        column.rows.length >= Math.max(MIN_VALUES, rivals.get(key)?.rows.length ?? 0) ? column : [],
      );
    const numbers = outweighs(this.numbers, this.texts);
    const hasValue = new Uint8Array(this.places.length);
    for (const { rows, isClock } of numbers)
      for (const row of isClock && numbers.length > 1 ? [] : rows.values) hasValue[row] = 1;
    const [first, end] = [hasValue.indexOf(1), hasValue.lastIndexOf(1) + 1];
    const warnings = this.garbledRows(numbers, hasValue, first, what).judge(path, end - first);

    const columns = [...numbers, ...outweighs(this.texts, this.numbers)];
    // A rare signal's first row is in the sample too, to show that it has rows of its own.
    const firstRows = columns.map(({ rows }) => Math.max(first, rows.values[0]!));
    const sampled = [...new Set([...sampledRows(end - first).map((row) => first + row), ...firstRows])].sort(
      (a, b) => a - b,
    );
    const channels = columns.map(({ rows: { values: rows }, values: { values }, ...head }): Column => {
      const at = (row: number): number => firstIndex(rows.length, (i) => rows[i]! >= row);
      const sample = sampled.map((row) => (rows[at(row)] === row ? values[at(row)]! : Number.NaN));
      const preview = values.subarray(at(first), at(first) + PREVIEW_ROWS).filter(Number.isFinite);
      return { ...head, length: end - first, sample, preview };
    });
    const readOne = ({ rows: { values: rows }, values: { values } }: Gathered): Float64Array => {
      const all = new Float64Array(end - first).fill(Number.NaN);
      for (let i = 0; i < rows.length; i++) if (rows[i]! >= first && rows[i]! < end) all[rows[i]! - first] = values[i]!;
      return all;
    };
    return { path, channels, read: (indices) => indices.map((i) => readOne(columns[i]!)), warnings };
  }

  private garbledRows(numbers: readonly Gathered[], hasValue: Uint8Array, first: number, what: string): Garbled {
    const textAt = new Map<number, string>();
    for (const [key, { rows, values, labels }] of this.texts) {
      if (!numbers.includes(this.numbers.get(key)!)) continue;
      for (const [i, row] of rows.values.entries()) {
        const text = labels!.texts[values.values[i]!] ?? "?";
        if (!isWords(text)) textAt.set(row, text);
      }
    }
    const garbled = new Garbled(what);
    for (let row = first, last = hasValue.lastIndexOf(1); row <= last && row >= 0; row++) {
      if (!hasValue[row] || textAt.has(row)) garbled.add(this.places.values[row]!, textAt.get(row));
    }
    return garbled;
  }
}
