import type { Signal } from "../core/signal.js";

const AXES = ["x", "y", "z"];
const BLOCK_ROWS = 10_000;

/** All that a method may see, with every digit, so that it reads back as the same numbers. A missing one is NaN. */
export function signalCsv({ ppg, fs, extraPpg = [], accel = [] }: Signal): Buffer {
  const names = [
    "time_s",
    "ppg",
    ...extraPpg.map((_, i) => `ppg_${i + 2}`),
    ...accel.map((_, i) => (accel.length === 1 ? "accel" : `accel_${AXES[i] ?? i + 1}`)),
  ];
  const channels = [ppg, ...extraPpg, ...accel];
  const row = (i: number): string => `${i / fs},${channels.map((channel) => channel[i]).join(",")}\n`;
  // A day of samples is more than one string can hold.
  const blocks = [Buffer.from(`${names.join(",")}\n`)];
  for (let start = 0; start < ppg.length; start += BLOCK_ROWS) {
    const rows = Array.from({ length: Math.min(BLOCK_ROWS, ppg.length - start) }, (_, i) => row(start + i));
    blocks.push(Buffer.from(rows.join("")));
  }
  return Buffer.concat(blocks);
}
