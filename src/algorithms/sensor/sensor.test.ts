import fc from "fast-check";
import { expect, test } from "vitest";
import { extent } from "../../dsp/statistics.js";
import { inputSchema } from "../config/config.js";
import { Resampler } from "./resampler.js";
import { Sensor } from "./sensor.js";

const tone = (hz, fs, seconds = 8) =>
  Float64Array.from({ length: seconds * fs }, (_, i) => Math.sin((2 * Math.PI * hz * i) / fs));
const sensed = (input, signal, warn = () => {}) =>
  new Sensor(inputSchema.parse(input), signal.fs, warn).convert(signal, "whole");

test.each([
  [300, 25],
  [125, 25],
  [30, 25],
  [64, 100],
])("from %d to %d Hz a pulse keeps its timing and height", (from, to) => {
  const y = new Resampler(from, to).push(tone(1.2, from), true);
  const errors = tone(1.2, to).map((value, i) => Math.abs(value - y[i]));
  expect(y.length).toBe(8 * to);
  expect(extent(errors.slice(1, -1)).max).toBeLessThan(0.015);
});

test("a tone that would fold onto the pulse is damped by over 40 dB", () => {
  expect(extent(new Resampler(300, 25).push(tone(23.8, 300), true).slice(1, -1)).max).toBeLessThan(0.01);
});

test("samples that come in parts give the same values as all at once", () => {
  const part = fc.array(fc.oneof(fc.double({ min: -9, max: 9 }), fc.constant(Number.NaN)), { maxLength: 40 });
  const rate = fc.constantFrom(25, 30, 62.53, 125);
  fc.assert(
    fc.property(fc.array(part), rate, rate, (parts, from, to) => {
      const live = new Resampler(from, to);
      const values = [...parts, []].flatMap((x, i) => [...live.push(Float64Array.from(x), i === parts.length)]);
      expect(values).toEqual([...new Resampler(from, to).push(Float64Array.from(parts.flat()), true)]);
    }),
  );
});

test("gaps stay gaps: missing where they were, and exactly flat", () => {
  const ppg = tone(1, 125).fill(Number.NaN, 125, 250).fill(0.3, 500, 875);
  const y = sensed({ fs: 25 }, { ppg, fs: 125 }).ppg;
  expect([...y.keys()].filter((i) => Number.isNaN(y[i]))).toEqual(Array.from({ length: 25 }, (_, i) => 25 + i));
  expect(new Set(y.slice(101, 174))).toEqual(new Set([0.3]));
});

test("with bits, the signal fills a quarter of the range round its middle, and motion is in thousandths", () => {
  const signal = { ppg: Float64Array.of(-1, 0.5, 1, Number.NaN), accel: [Float64Array.of(0.0124, -1, 0, 0)], fs: 25 };
  const { ppg, accel } = sensed({ bits: 10, polarity: "down" }, signal);
  expect([[...ppg], [...accel[0]]]).toEqual([
    [640, 448, 384, Number.NaN],
    [12, -1000, 0, 0],
  ]);
});

test("the sensor's own counts pass unchanged, but those of a much smaller converter are scaled", () => {
  const signal = { ppg: Float64Array.of(-2000, -2100), fs: 25 };
  expect([...sensed({ bits: 12, polarity: "down" }, signal).ppg]).toEqual([2000, 2100]);
  expect([...sensed({ bits: 18, polarity: "down" }, signal).ppg]).toEqual([98_304, 163_840]);
});

test("live samples keep the scale of the first that vary, and warn when they leave the range", () => {
  const warnings = [];
  const sensor = new Sensor(inputSchema.parse({ bits: 8 }), 25, (message) => warnings.push(message));
  const next = (...ppg) => [...sensor.convert({ ppg: Float64Array.from(ppg), fs: 25 }, "next").ppg];
  expect([next(0.5, 0.5), next(-0.5, 0.5), next(1, 9)]).toEqual([
    [128, 128],
    [96, 160],
    [192, 255],
  ]);
  expect(warnings).toEqual([expect.stringContaining("clipped")]);
});
