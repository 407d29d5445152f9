import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../testing/close.js";
import { decimate } from "./decimate.js";
import { posteriors } from "./hidden-markov.js";
import { seededRandom } from "./random.js";
import { dotProduct, shifted, solvePositiveDefinite } from "./regression.js";

const SEEDED = { seed: 1, numRuns: 30 };
const vector = (length, valueAt) => Float64Array.from({ length }, (_, i) => valueAt(i));

test("decimating keeps a slow sine in place, at any step", () => {
  fc.assert(
    fc.property(fc.double({ min: 0.5, max: 20, noNaN: true }), (step) => {
      const sineAt = (position) => Math.sin(position / 200);
      const reduced = decimate(vector(1000, sineAt), step);
      expect(reduced).toHaveLength(Math.floor(999 / step) + 1);
      expectClose(reduced.slice(1, -1), vector(reduced.length, (m) => sineAt(m * step)).slice(1, -1), 0.002);
    }),
    SEEDED,
  );
});

test("decimating removes a sine at the new rate, which would alias to a constant", () => {
  const sine = vector(80, (i) => Math.cos((2 * Math.PI * i) / 8));
  expectClose(decimate(sine, 8).slice(1), new Float64Array(9), 1e-12);
});

test("a shift continues the end samples", () => {
  const x = Float64Array.of(1, 2, 3);
  expect([...shifted(x, 1), ...shifted(x, -2)]).toEqual([2, 3, 3, 1, 1, 1]);
});

test("least squares recovers the gains of a mixture", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), (seed, count) => {
      const { normal } = seededRandom(seed);
      const gains = vector(count, normal);
      const parts = Array.from(gains, () => vector(40, normal));
      const mixture = vector(40, (i) => parts.reduce((sum, part, j) => sum + gains[j] * part[i], 0));
      const matrix = parts.map((part, i) => vector(i + 1, (j) => dotProduct(part, parts[j])));
      const products = vector(count, (j) => dotProduct(parts[j], mixture));
      expectClose(solvePositiveDefinite(matrix, products), gains, 1e-9);
    }),
    SEEDED,
  );
});

test("forward–backward gives the sums over every path", () => {
  const [states, times, steps, leap] = [4, 4, Float64Array.of(1, 0.3), 0.01];
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const { uniform } = seededRandom(seed);
      const likelihoods = Array.from({ length: times }, () => vector(states, () => uniform(0.01, 1)));
      const sums = likelihoods.map(() => new Float64Array(states));
      let total = 0;
      for (let code = 0; code < states ** times; code++) {
        const path = likelihoods.map((_, t) => Math.floor(code / states ** t) % states);
        const moveTo = (t) => (t === 0 ? 1 : leap + (steps[Math.abs(path[t] - path[t - 1])] ?? 0));
        const weight = path.reduce((product, state, t) => product * likelihoods[t][state] * moveTo(t), 1);
        for (const [t, state] of path.entries()) sums[t][state] += weight;
        total += weight;
      }
      const expected = sums.flatMap((row) => [...row].map((sum) => sum / total));
      expectClose(
        posteriors(likelihoods, steps, leap).flatMap((row) => [...row]),
        expected,
        1e-12,
      );
    }),
    SEEDED,
  );
});
