import { constants, deflateRawSync } from "node:zlib";
import { clamp, quantiles } from "../../dsp/statistics.js";
import { isNumeric, type Table } from "../table.js";
import type { Packed, PackedColumn, PackedSeries, PageTable } from "./page-data.js";

const MISSING = -32_768;
const RANGE_SAMPLES = 20_000;

/** How finely a signal is kept. */
export interface Fidelity {
  /** Over its usual range. 16 bits leave room for excursions of several times that. */
  levels: number;
  /** A faster signal is averaged down by a whole factor, to this rate or just over it. */
  enoughHz: number;
}

const EVERY_SAMPLE: Fidelity = { levels: 4096, enoughHz: Number.POSITIVE_INFINITY };

function packColumn(values: Float64Array): PackedColumn {
  let previous = 0;
  const step = (value: number): number | null => {
    if (!Number.isFinite(value)) return null;
    const change = Math.round(1000 * value) - previous;
    previous += change;
    return change;
  };
  return { stepsInThousandths: Array.from(values, step) };
}

/** Every Float64Array in it keeps three decimals. */
export function pack<T>(value: T): Packed<T> {
  const json = JSON.stringify(value, (_, item) => (item instanceof Float64Array ? packColumn(item) : item));
  return deflateRawSync(json).toString("base64");
}

function blockMeans(values: ArrayLike<number>, size: number): ArrayLike<number> {
  if (size === 1) return values;
  const means = new Float64Array(Math.floor(values.length / size));
  for (let i = 0; i < means.length * size; i++) means[Math.floor(i / size)]! += values[i]! / size;
  return means;
}

function usualRange(values: ArrayLike<number>): [low: number, high: number] {
  const stride = Math.ceil(values.length / RANGE_SAMPLES);
  const sampled = Float64Array.from({ length: Math.floor(values.length / stride) }, (_, i) => values[i * stride]!);
  const known = sampled.filter(Number.isFinite);
  const [least = 0, low = 0, high = 0, most = 0] = quantiles(known, [0, 0.002, 0.998, 1]);
  return high > low ? [low, high] : [least, most];
}

export function packSeries(
  name: string,
  { samples, fs, startS = 0 }: { samples: ArrayLike<number>; fs: number; startS?: number },
  { levels, enoughHz }: Fidelity = EVERY_SAMPLE,
): PackedSeries {
  const factor = Math.max(1, Math.floor(fs / enoughHz));
  const values = blockMeans(samples, factor);
  const [low, high] = usualRange(values);
  const [offset, scale] = [(low + high) / 2 || 0, (high - low) / levels || 1];
  const bytes = new Uint8Array(2 * values.length);
  for (let i = 0, previous = 0; i < values.length; i++) {
    const level = Number.isFinite(values[i])
      ? clamp(Math.round((values[i]! - offset) / scale), MISSING + 1, -MISSING - 1)
      : MISSING;
    // A step too large for 16 bits wraps around, and so does the sum that undoes it.
    const step = ((level - previous) << 16) >> 16;
    const folded = (step << 1) ^ (step >> 15);
    bytes[i] = folded;
    bytes[values.length + i] = folded >> 8;
    previous = level;
  }
  // Measured signals hardly repeat themselves, so a search for repeats would only cost time.
  const steps = deflateRawSync(bytes, { strategy: constants.Z_RLE }).toString("base64");
  return { name, fs: fs / factor, startS: startS + (factor - 1) / (2 * fs), offset, scale, steps };
}

export function pageTable(table: Table): PageTable {
  return { ...table, numeric: table.head.map((_, column) => isNumeric(table, column)) };
}
