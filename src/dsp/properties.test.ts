import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../testing/close.js";
import { fractionalDifferentiator, savitzkyGolay } from "./fir.js";
import { butterworth, chebyshev2 } from "./iir-design.js";
import { filterZeroPhase } from "./iir-filter.js";
import { refinePeak } from "./peaks.js";
import { multiplyPolynomials, roots, rootsInsideUnitCircle } from "./polynomial.js";
import { seededRandom } from "./random.js";
import { resample, resampledRate } from "./resample.js";
import { analyzeFilter, cascadeOf, gainAt } from "./response.js";
import { mean, quantiles, standardDeviation } from "./statistics.js";

const between = (min, max) => fc.double({ min, max, noNaN: true });
const design = [fc.integer({ min: 1, max: 8 }), between(0.1, 2), between(2.5, 11), between(25, 5000)] as const;
const sine = (hz, fs, length) => Float64Array.from({ length }, (_, i) => Math.sin((2 * Math.PI * hz * i) / fs));

test("any design is stable and has its defining gain at both edges", () => {
  fc.assert(
    fc.property(...design, (order, low, high, fs) => {
      for (const [filter, gain] of [
        [butterworth(order, low, high, fs), Math.SQRT1_2],
        [chebyshev2(order, 20, low, high, fs), 0.1],
      ]) {
        const cascade = cascadeOf(filter);
        expect(cascade.every(({ a }) => rootsInsideUnitCircle(a, 20))).toBe(true);
        expectClose([gainAt(cascade, low, fs), gainAt(cascade, high, fs)], [gain, gain], 1e-5);
      }
    }),
  );
});

test("a band-pass ignores any offset", () => {
  const { sections } = butterworth(4, 0.5, 5, 100);
  const x = sine(1.3, 100, 500);
  fc.assert(
    fc.property(between(-1e6, 1e6), (offset) => {
      const shifted = x.map((value) => value + offset);
      expectClose(filterZeroPhase(shifted, sections), filterZeroPhase(x, sections), 1e-7);
    }),
  );
});

test("resampling keeps a slow sine where it was in time", () => {
  fc.assert(
    fc.property(between(20, 400), between(20, 100), (fromHz, toHz) => {
      const y = resample(sine(1.1, fromHz, Math.round(4 * fromHz)), fromHz, toHz);
      const [from, to] = [Math.round(toHz), Math.round(3 * toHz)];
      expectClose(y.slice(from, to), sine(1.1, resampledRate(fromHz, toHz), to).slice(from), 5e-3);
    }),
    { numRuns: 30 },
  );
});

test("Savitzky–Golay leaves a polynomial of its order alone, and a parabola's top is found exactly", () => {
  fc.assert(
    fc.property(between(19.6, 20.4), fc.integer({ min: 1, max: 30 }), (top, half) => {
      const parabola = Float64Array.from({ length: 40 }, (_, i) => 3 - (i - top) ** 2);
      expectClose(savitzkyGolay(parabola, 2 * half + 1, 2), parabola);
      expect(refinePeak(parabola, 20)).toBeCloseTo(top, 9);
    }),
  );
});

test("the roots of a product of factors are found, and the stability test agrees with them", () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: -12, max: 12 }), { minLength: 1, maxLength: 6 }), (tenths) => {
      const expected = tenths.map((value) => value / 10).sort((a, b) => a - b);
      const polynomial = expected.map((root) => [1, -root]).reduce(multiplyPolynomials);
      const found = roots(polynomial).map(({ re }) => re);
      expectClose(new Float64Array(found).sort(), expected, 1e-8);
      expect(rootsInsideUnitCircle(polynomial, 8)).toBe(expected.every((root) => Math.abs(root) < 1));
    }),
  );
});

test.each([
  [31, 3.58, 11.47],
  [61, 1.82, 5.84],
])("the fractional differentiator of %i taps has the edges of its formula", (taps, low, high) => {
  const b = [...fractionalDifferentiator(-0.9, (taps - 1) / 2)];
  expectClose(analyzeFilter([{ b, a: [1] }], 300).edgesHz, [low, high], 0.01);
});

test("normal numbers have mean 0 and deviation 1, and repeat with their seed", () => {
  const draw = (seed) => Array.from({ length: 20_000 }, seededRandom(seed).normal);
  expectClose([mean(draw(1)), standardDeviation(draw(1))], [0, 1], 0.03);
  expect(draw(1)).toEqual(draw(1));
  expect(draw(1)[0]).not.toBe(draw(2)[0]);
});

test("quantiles of long lists, with many ties, are those of the sorted list", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 64, maxLength: 300 }), (values) => {
      const sorted = values.toSorted((a, b) => a - b);
      const middle = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
      expect(quantiles(values, [0.5, 1, 0])).toEqual([middle, sorted.at(-1), sorted[0]]);
    }),
  );
});
