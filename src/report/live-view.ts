import type { Reading } from "../analysis/monitor.js";
import { extent } from "../dsp/statistics.js";
import { figure } from "./table.js";

const BLOCKS = " ▁▂▃▄▅▆▇█";
const WAVE_ROWS = 6;
const TREND_ROWS = 3;

/** A filled graph, one character for each value; NaN leaves a blank. */
function graph(values: readonly number[], rows: number, { min, max }: { min: number; max: number }): string[] {
  const eighths = values.map((value) =>
    Number.isNaN(value) ? 0 : 1 + ((value - min) / (max - min || 1)) * (8 * rows - 1),
  );
  return Array.from({ length: rows }, (_, row) =>
    eighths.map((height) => BLOCKS[Math.max(0, Math.min(8, Math.round(height - 8 * (rows - 1 - row))))]).join(""),
  );
}

export interface LiveState {
  samples: Float64Array;
  readings: readonly Reading[];
  qualityName: string;
  garbled: number;
}

/** The lines of the terminal display, always equally many. */
export function liveView({ samples, readings, qualityName, garbled }: LiveState, width: number): string[] {
  const last = readings.at(-1);
  const rate = last
    ? last.hrBpm === null
      ? "no rate: poor signal"
      : `${figure(last.hrBpm, 0)} bpm`
    : "filling the first window…";
  const quality = last && last.sqi !== null ? `${qualityName} ${figure(last.sqi)}` : "";
  const status = [
    rate,
    quality,
    last && `at ${figure(last.endS, 0)} s`,
    garbled > 0 && `${garbled} garbled lines`,
  ].filter(Boolean);
  const wave = Array.from(
    { length: width },
    (_, x) => samples[Math.floor(((x + 0.5) * samples.length) / width)] ?? Number.NaN,
  );
  const trend = readings.slice(-width).map(({ hrBpm }) => hrBpm ?? Number.NaN);
  const { min, max } = extent(trend);
  const range = Number.isFinite(min) ? { min: Math.floor(min - 2), max: Math.ceil(max + 2) } : undefined;
  return [
    status.join("   "),
    "Waveform",
    ...graph(wave, WAVE_ROWS, extent(wave)),
    range ? `Trend, ${range.min} to ${range.max} bpm` : "Trend",
    ...graph(trend, TREND_ROWS, range ?? { min: 0, max: 1 }),
  ].map((line) => line.slice(0, width));
}
