import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { beatsAt } from "../core/estimate.js";
import { referenceFromBeats } from "../core/reference.js";
import scipy from "../dsp/fixtures/scipy.json";
import { seededRandom } from "../dsp/random.js";
import { expectClose } from "../testing/close.js";
import { errorByConfidence } from "./confidence.js";
import { errorAtEqualCoverage } from "./equal-coverage.js";
import { measureHrv } from "./hrv.js";
import { holm, wilcoxon } from "./paired-test.js";
import { referenceCoverage, score } from "./score.js";
import { summarize } from "./summary.js";
import { rateOver } from "./window-rates.js";

/** 0.5, 1.5 … 19.5 s: twenty beats at 60 bpm, which give 19 rates and 11 windows. */
const STEADY = Array.from({ length: 20 }, (_, i) => i + 0.5);

const ofBeats = (timesS) => ({ beats: beatsAt(timesS), windows: [], rateFrom: "beats", gaps: [], warnings: [] });
const ofWindows = (rows) => ({
  ...ofBeats([]),
  rateFrom: "windows",
  windows: rows.map(([startS, endS, hrBpm]) => ({ startS, endS, hrBpm, sqi: null })),
});
const scoreBeats = (timesS, truth = STEADY, excluded = [], durationS = 20) =>
  score(ofBeats(timesS), referenceFromBeats({ timesS: truth, excluded }, durationS), durationS);
const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 3)]));

function variedBeats(seed, count = 200) {
  const { uniform } = seededRandom(seed);
  let timeS = 2;
  return Array.from({ length: count }, () => (timeS += uniform(0.78, 0.82)));
}

describe("beats, worked out by hand", () => {
  test("the reference itself is perfect", () => {
    expect(scoreBeats(STEADY).metrics).toMatchObject({ aae: 0, mae: 0, maeHeld: 0, coverage: 100, f1: 100, nniMae: 0 });
  });

  test("a dropped beat", () => {
    // Without 5.5, the rate at 6.5 is 30, and that at 5.5 takes the nearer, earlier 60.
    // Five windows hold 8 intervals in 9 s; in the one from 5 s, the lost beat was the first.
    expect(scoreBeats(STEADY.filter((timeS) => timeS !== 5.5)).metrics).toMatchObject(
      near({ sensitivity: 95, ppv: 100, f1: 3800 / 39, aae: 30 / 19, mae: (5 * (60 - 480 / 9)) / 11, nniMae: 0 }),
    );
  });

  test("a doubled beat", () => {
    // The rate at 6.5 is 120, and six windows hold 10 intervals in 9 s; the one from 6 s holds 10 in 9.5 s.
    expect(scoreBeats([...STEADY, 6].sort((a, b) => a - b)).metrics).toMatchObject(
      near({
        sensitivity: 100,
        ppv: 2000 / 21,
        f1: 4000 / 41,
        aae: 60 / 19,
        bias: (6 * (600 / 9 - 60) + (600 / 9.5 - 60)) / 11,
        within5: 500 / 11,
      }),
    );
  });

  test("two beats near one reference beat match only once", () => {
    expect(scoreBeats([...STEADY, 5.55].sort((a, b) => a - b)).metrics.ppv).toBeCloseTo(2000 / 21, 3);
  });

  test("a constant shift is the lag, and costs nothing", () => {
    expect(scoreBeats(STEADY.map((timeS) => timeS + 0.3))).toMatchObject({ lagS: 0.3, metrics: { f1: 100, aae: 0 } });
  });

  test("one beat shifted by 140 ms matches, and by 160 ms does not", () => {
    expect(scoreBeats(STEADY.with(5, 5.64)).metrics).toMatchObject(near({ f1: 100, nniMae: 280 / 19 }));
    expect(scoreBeats(STEADY.with(5, 5.66)).metrics).toMatchObject(near({ f1: 95, nniMae: 0 }));
  });

  test("errors inside an artifact do not count, and its share is reported", () => {
    const excluded = [{ startS: 15, endS: 17 }];
    const wrong = [...STEADY.filter((timeS) => timeS !== 15.5), 16].sort((a, b) => a - b);
    expect(scoreBeats(wrong, STEADY, excluded).metrics).toMatchObject({ f1: 100, mae: 0, aae: 0 });
    expect(referenceCoverage(referenceFromBeats({ timesS: STEADY, excluded }, 20), 20)).toEqual(
      near({ beats: 90, windows: 500 / 11 }),
    );
  });

  test("of lags a beat apart, the one whose intervals agree is found", () => {
    fc.assert(
      fc.property(fc.nat(), fc.double({ min: -1.5, max: 1.5, noNaN: true }), (seed, lagS) => {
        const truth = variedBeats(seed);
        const found = scoreBeats(
          truth.slice(0, -1).map((timeS) => timeS + lagS),
          truth,
          [],
          170,
        );
        expect(found).toMatchObject({ lagS: expect.closeTo(lagS, 3), metrics: { nniMae: 0, ppv: 100 } });
      }),
    );
  });

  test("dropping any beats lowers sensitivity by their share, and leaves PPV", () => {
    const truth = variedBeats(1, 100);
    fc.assert(
      fc.property(fc.subarray(truth, { minLength: 50 }), (kept) => {
        expect(scoreBeats(kept, truth, [], 90).metrics).toMatchObject({ sensitivity: kept.length, ppv: 100 });
      }),
    );
  });
});

describe("windows, worked out by hand", () => {
  const reference = { windows: [60, 70, 80, null, 100].map((hrBpm, i) => ({ startS: i, endS: i + 10, hrBpm })) };

  test("abstaining helps mae, and costs coverage and maeHeld", () => {
    const estimate = ofWindows([null, 72, null, 91, 94].map((hrBpm, i) => [i, i + 10, hrBpm]));
    const { metrics, limitsBpm } = score(estimate, reference, 14);
    expect(metrics).toMatchObject(
      near({
        mae: 4,
        coverage: 50,
        maeHeld: (12 + 2 + 8 + 6) / 4,
        bias: -2,
        rmse: Math.sqrt(20),
        mape: (200 / 70 + 6) / 2,
        within5: 50,
        grossErrors: 0,
      }),
    );
    expectClose(limitsBpm, [-2 - 1.96 * Math.sqrt(32), -2 + 1.96 * Math.sqrt(32)], 1e-4);
    expect(metrics).toMatchObject({ f1: null, sdnnError: null, aae: null });
  });

  test("gross errors are a share of all windows, and fall into bands of confidence", () => {
    const estimate = ofWindows([70, 81, null, 200, 130].map((hrBpm, i) => [i, i + 10, hrBpm]));
    for (const [i, sqi] of [0.95, 0.9, 0, 1, 0.3].entries()) estimate.windows[i].sqi = sqi;
    const { metrics, byConfidence } = score(estimate, reference, 14);
    expect(metrics.grossErrors).toBe(50);
    expect(errorByConfidence([byConfidence]).filter(({ windows }) => windows > 0)).toEqual([
      { from: 0.25, to: 0.5, windows: 1, share: 33.3333, mae: 30, grossErrors: 100 },
      { from: 0.9, to: 1, windows: 2, share: 66.6667, mae: 10.5, grossErrors: 50 },
    ]);
  });

  test("a stream is scored with what it shows at the window's end", () => {
    const shown = [
      [10, 62],
      [10.2, 70],
      [11.2, null],
      [13.9, 99],
    ].map(([fromS, hrBpm]) => ({ fromS, hrBpm }));
    expect(score({ ...ofWindows([]), shown }, reference, 14).metrics).toMatchObject({ mae: 1, coverage: 75 });
  });

  test("other windows give the mean of those inside, else the nearest that overlaps", () => {
    const estimate = ofWindows([
      [0, 4, 60],
      [3, 7, 70],
      [8, 12, 100],
    ]);
    const over = (startS, endS) => rateOver(estimate, { startS, endS });
    expect([over(0, 10), over(6, 9), over(7, 10), over(20, 30)]).toEqual([65, 70, 100, null]);
  });

  test("with no beats, aae takes each window's rate at its centre", () => {
    const rates = [
      { timeS: 1, hrBpm: 61 },
      { timeS: 4, hrBpm: 73 },
    ];
    expect(
      score(
        ofWindows([
          [0, 4, 60],
          [3, 7, 70],
        ]),
        { rates },
        7,
      ).metrics.aae,
    ).toBe(2);
  });

  test("at equal coverage, one threshold serves the whole dataset", () => {
    const levels = errorAtEqualCoverage([
      { windows: 5, margins: [9, 8, 7, 6, 5], errors: [1, 1, 1, 1, 1] },
      { windows: 5, margins: [4, 3, 2, 1], errors: [2, 2, 2, 10] },
    ]);
    expect(levels.filter(({ target }) => [100, 80, 50].includes(target))).toEqual([
      { target: 100, coverage: 90, mae: 2.5, records: 2 },
      { target: 80, coverage: 80, mae: 1.5, records: 2 },
      { target: 50, coverage: 50, mae: 1, records: 1 },
    ]);
  });
});

describe("HRV, worked out by hand", () => {
  const alternating = Array.from({ length: 11 }, (_, i) => (i % 2 ? 820 : 780));

  test("alternating intervals", () => {
    const sdsd = 40 * Math.sqrt(10 / 9);
    expect(measureHrv(alternating).hrv).toMatchObject(
      near({ sdnn: Math.sqrt((1600 * 30) / 110), rmssd: 40, sdsd, sd1: sdsd / Math.SQRT2, sd2: 0 }),
    );
  });

  test("no difference is taken across an outlier or an unknown interval", () => {
    expect(measureHrv([...alternating, 1600, ...alternating, null, 780]).hrv.rmssd).toBe(40);
  });

  test("under ten pairs there is none", () => {
    expect(measureHrv(alternating.slice(1)).hrv).toBeNull();
  });

  test("the error is relative to the reference, and keeps its sign", () => {
    const times = Array.from({ length: 12 }, (_, i) => 0.8 * i - 0.02 * (i % 2));
    const { metrics, hrv } = score(ofBeats(times), { intervalsMs: alternating.map((ms) => 2 * ms - 800) }, 10);
    expect([metrics.rmssdError, hrv.rmssd]).toEqual([50, { ppg: 40, reference: 80, error: -50 }]);
  });
});

describe("over records", () => {
  test.each(scipy.wilcoxon)("Wilcoxon's p is SciPy's $p", ({ differences, p }) =>
    expect(wilcoxon(differences)).toBeCloseTo(p, 9),
  );

  test("equal methods have p = 1, and Holm's correction steps down", () => {
    expect(wilcoxon([0, 0, 0])).toBe(1);
    expectClose(holm([0.04, 0.01, 0.03]), [0.06, 0.03, 0.06]);
  });

  test("the worst depends on the metric's direction", () => {
    const values = [[1], [-4, null], [3]];
    expect(["mae", "f1", "bias"].map((key) => summarize(key, values).worst)).toEqual([3, -4, -4]);
    expect(summarize("mae", values)).toMatchObject({ mean: 0, median: 1, n: 3 });
    expect(summarize("mae", [[null]])).toBeNull();
  });

  test("ten copies of each subject's record are no more certain than one", () => {
    const values = [1, 2, 4, 8, 16];
    const ci95 = (copies) =>
      summarize(
        "mae",
        values.map((value) => Array(copies).fill(value)),
      ).ci95;
    expect(ci95(10)).toEqual(ci95(1));
  });

  test("the bootstrap interval is near the normal one", () => {
    // Half zeros and half twos: mean 1 and standard error 0.1.
    expectClose(
      summarize(
        "mae",
        Array.from({ length: 100 }, (_, i) => [2 * (i % 2)]),
      ).ci95,
      [0.804, 1.196],
      0.025,
    );
  });
});
