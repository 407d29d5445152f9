import { expect, test } from "vitest";
import { gate } from "./gate.js";

/** Twenty records, each with an AAE of 1, changed by `changes`; null removes one. */
function report(changes = {}, algorithm = "m") {
  const records = Array.from({ length: 20 }, (_, i) => `r${i}`)
    .filter((id) => changes[id] !== null)
    .map((id) => {
      const { status = "ok", fingerprint = id, ...metrics } = { ...changes.all, ...changes[id] };
      return { id, status, fingerprint, error: "broke", metrics: { aae: 1, mae: 1, coverage: 95, f1: 99, ...metrics } };
    });
  const metrics = { aae: { mean: 1, median: 1 }, coverage: { mean: 95, median: 95 }, nniMae: null };
  return { results: [{ dataset: "d", algorithm, summary: { metrics }, records }] };
}

function judge(changes, options = {}) {
  const { status, results } = gate(report(changes), { baseline: report(), ...options });
  return [
    status,
    ...results[0].findings.map(({ kind, record, metric }) => [kind, record, metric].filter(Boolean).join(" ")),
  ];
}

test.each([
  ["nothing changed", {}, ["passed"]],
  ["the mean worsens by exactly the tolerance", { all: { aae: 1.05 } }, ["passed"]],
  ["the mean worsens past it", { all: { mae: 1.06 } }, ["failed", "worse mae"]],
  ["one record worsens while the mean holds", { r3: { aae: 1.6 } }, ["failed", "worse r3 aae"]],
  ["coverage drops", { all: { coverage: 94 } }, ["failed", "worse coverage"]],
  ["F1 drops", { all: { f1: 98.9 } }, ["failed", "worse f1"]],
  ["a record fails", { r3: { status: "failed" } }, ["failed", "failed r3"]],
  ["a record is missing", { r3: null }, ["failed", "missing r3"]],
  ["a metric is gone", { r3: { f1: null } }, ["failed", "missing r3 f1"]],
  ["a record improves", { r3: { aae: 0.2 } }, ["passed", "improved r3 aae"]],
  ["a worse record is other data", { r3: { fingerprint: "x", aae: 50 } }, ["different-data", "different-data r3"]],
])("%s", (_, changes, expected) => expect(judge(changes)).toEqual(expected));

test("tolerances can be widened, and set for other metrics", () => {
  expect(judge({ r3: { aae: 1.6 } }, { recordTolerance: { aae: 1 } })).toEqual(["passed"]);
  const baseline = report({ all: { rmse: 1 } });
  expect(judge({ all: { rmse: 2 } }, { baseline, tolerance: { rmse: 0.5 } })).toEqual(["failed", "worse rmse"]);
});

test("limits need no baseline, and a failed record does not slip under them", () => {
  expect(judge({}, { baseline: undefined, max: { aae: 1 }, min: { coverage: 95 } })).toEqual(["passed"]);
  expect(judge({}, { baseline: undefined, max: { aae: 0.9 }, min: { coverage: 96 } })).toEqual([
    "failed",
    "limit aae",
    "limit coverage",
  ]);
  expect(judge({ r3: { status: "failed" } }, { baseline: undefined, max: { aae: 1 } })).toEqual([
    "failed",
    "failed r3",
  ]);
});

test("a result of the baseline that is missing fails", () => {
  const baseline = { results: [...report().results, ...report({}, "other").results] };
  expect(gate(report(), { baseline }).results.map(({ status }) => status)).toEqual(["passed", "failed"]);
});

test.each([
  [{}, /nothing to check/],
  [{ max: { nniMae: 5 } }, /has no nniMae/],
  [{ max: { aea: 5 } }, /Did you mean "aae"/],
  [{ baseline: report({}, "other") }, /nothing in common/],
  [{ baseline: report({ all: { status: "failed" } }) }, /nothing in common/],
])("nothing passes by default: case %#", (options, message) => expect(() => gate(report(), options)).toThrow(message));

test("what clearly worsened without a tolerance is listed with its flag, and does not fail", () => {
  const baseline = report({ all: { rmssdError: 45, sdnnError: 20, nniMae: 3 } });
  const { status, results } = gate(
    report({ all: { rmssdError: 300, sdnnError: 21, nniMae: 3 }, r1: { nniMae: null } }),
    { baseline },
  );
  expect([status, ...results[0].findings.map(({ kind, message }) => `${kind}: ${message}`)]).toEqual([
    "passed",
    "unjudged: Interval MAE is gone on r1. To judge it: --tolerance nniMae=0.5",
    expect.stringMatching(/^unjudged: median RMSSD error 45 → 300 %.*--tolerance rmssdError=1$/),
  ]);
  expect(
    judge({ all: { rmssdError: 300, sdnnError: 20, nniMae: 3 } }, { baseline, tolerance: { rmssdError: 1 } }),
  ).toEqual(["failed", "worse rmssdError"]);
});

test("a tolerance that the baseline cannot serve, and a method that changed, are noted", () => {
  const withDigest = (methodDigest) => ({ results: [{ ...report().results[0], methodDigest }] });
  const { status, results } = gate(withDigest("a"), { baseline: withDigest("b"), tolerance: { latencyS: 0.1 } });
  expect([status, ...results[0].findings.map(({ message }) => message)]).toEqual([
    "passed",
    expect.stringMatching(/^the method changed/),
    expect.stringMatching(/has no latencyS/),
  ]);
});

test("across protocols, the old aae meets aaeUnaligned, in either direction", () => {
  const newer = (aaeUnaligned) => ({ protocol: 2, ...report({ all: { aae: 0.2, aaeUnaligned } }) });
  expect(gate(newer(1), { baseline: report() })).toMatchObject({
    status: "passed",
    notes: [expect.stringMatching(/protocol 1/)],
    results: [{ findings: [] }],
  });
  expect(gate(newer(1.1), { baseline: report() }).status).toBe("failed");
  expect(gate(report(), { baseline: newer(1) }).status).toBe("passed");
  expect(() => gate(newer(1), { baseline: { ...report(), protocol: 3 } })).toThrow(/Upgrade/);
});

test("limits pass over guess beside other methods, and hold for it alone", () => {
  const [guess] = report({}, "guess").results;
  const worse = { ...guess, summary: { metrics: { aae: { mean: 20 } } } };
  expect(gate({ results: [...report().results, worse] }, { max: { aae: 2 } }).status).toBe("passed");
  expect(gate({ results: [worse] }, { max: { aae: 2 } }).status).toBe("failed");
});
