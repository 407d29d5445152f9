import { expect, test } from "vitest";
import { summarizeResult } from "../evaluation/results.js";
import { mapMetrics } from "../scoring/metrics.js";
import { rank, winner } from "./ranking.js";

/** A null error is a failed record. */
function result(algorithm, errors) {
  const outcomes = errors.map((error, i) => ({
    record: {
      id: `${i}`,
      status: error === null ? "failed" : "ok",
      metrics: { ...mapMetrics(() => null), maeHeld: error, f1: error === null ? 0 : null },
    },
    quality: null,
  }));
  return summarizeResult(
    { dataset: "d", algorithm, config: { name: algorithm }, perturbation: null, expectedRecords: 10 },
    outcomes,
  );
}

const errors = Array.from({ length: 10 }, (_, i) => 1 + i);
const results = [
  result(
    "fails",
    errors.map((_, i) => (i === 0 ? null : 0)),
  ),
  result(
    "behind",
    errors.map((error, i) => error + 1 + i / 100),
  ),
  result(
    "level",
    errors.map((error, i) => error + (i % 2 ? 0.5 : -0.4)),
  ),
  result("best", errors),
];

test("failures rank last, a lead inside the noise is a tie, and p is corrected", () => {
  const [{ methods }] = rank(results);
  expect(methods.map(({ algorithm, versusLeader }) => [algorithm, versusLeader?.tie])).toEqual([
    ["best", undefined],
    ["level", true],
    ["behind", false],
    ["fails", false],
  ]);
  // All ten differences have one sign, and it is the least of three p-values.
  expect(methods[2].versusLeader).toMatchObject({ mean: 1.045, p: expect.closeTo((3 * 2) / 1024, 4), n: 10 });
  expect(winner(results, rank(results)).algorithm).toBe("best");
});

test("a failure's zero does not give a method a metric that it lacks", () => {
  expect(results[0].summary).toMatchObject({ failed: 1, metrics: { f1: null, maeHeld: { n: 9 } } });
});
