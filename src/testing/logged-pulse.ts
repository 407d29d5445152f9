import { join } from "node:path";
import { expect } from "vitest";
import { simulate } from "../datasets/simulated/simulator.js";
import { readRecording } from "../recordings/read-recording.js";
import { scratch } from "./scratch.js";

export const FS = 50;
export const START_MS = Date.UTC(2025, 2, 4, 9, 30);
/** A simulated pulse in a sensor's counts, pointing up. */
export const PULSE = Array.from(simulate({ fs: FS, durationS: 20 }).signal.ppg, (value) =>
  Math.round(9000 + 500 * value),
);
/** A slow movement, by the time in seconds. */
export const sway = (timeS) => Number(Math.sin(2 * timeS).toFixed(4));

export const iso = (ms) => new Date(START_MS + ms).toISOString();

/** `row` gives none, one or several lines for a sample, from its value, its time in ms and its number. */
export const log = (header, row) =>
  `${[header ?? [], PULSE.flatMap((value, i) => row(value, 20 * i, i))].flat().join("\n")}\n`;

export const read = (content, options, name = "x.txt") =>
  readRecording(join(scratch({ [name]: content }), name), options);

export function expectPulse({ signal }) {
  expect(signal.fs).toBe(FS);
  expect([...signal.ppg]).toEqual(PULSE);
}

/** The first axis must follow `sway`, away from the ends. */
export function expectSway({ signal }) {
  expect(signal.accel.map((axis) => axis.length)).toEqual(Array(3).fill(PULSE.length));
  const errors = signal.accel[0].slice(20, -20).map((value, i) => Math.abs(value - sway((i + 20) / FS)));
  expect(Math.max(...errors)).toBeLessThan(0.03);
}
