import fc from "fast-check";
import { expect, test } from "vitest";
import { beatsAt } from "../core/estimate.js";
import scipy from "../dsp/fixtures/scipy.json";
import { intervalsOf, measureHrv } from "./hrv.js";
import { score } from "./score.js";

/** Intervals of 800 ms that swing by each [amplitude in ms, Hz]. A swing of amplitude A has the power A² / 2. */
function modulated(durationS, ...swings) {
  const timesS = [0];
  while (timesS.at(-1) < durationS) {
    const now = timesS.at(-1);
    timesS.push(now + swings.reduce((ms, [size, hz]) => ms + size * Math.sin(2 * Math.PI * hz * now), 800) / 1000);
  }
  return timesS;
}

const measure = (timesS, excluded = []) => measureHrv(intervalsOf(beatsAt(timesS), excluded), beatsAt(timesS));

test.each(scipy.hrv)("the measures are SciPy's: LF $lf", ({ intervalsMs, ...expected }) => {
  const { hrv, reason } = measureHrv(intervalsMs);
  for (const [key, value] of Object.entries(expected)) expect(hrv[key], key).toBeCloseTo(value, 6);
  expect([hrv.lfHf, reason]).toEqual([expect.closeTo(expected.lf / expected.hf, 6), null]);
});

test("a simulated modulation gives its known power in each band", () => {
  const within = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(within(10, 40), within(0.065, 0.125), within(10, 30), within(0.18, 0.3), (low, lowHz, high, highHz) => {
      const { hrv } = measure(modulated(300, [low, lowHz], [high, highHz]));
      expect(Math.abs(hrv.lf / (low ** 2 / 2) - 1)).toBeLessThan(0.07);
      expect(Math.abs(hrv.hf / (high ** 2 / 2) - 1)).toBeLessThan(0.07);
    }),
  );
});

test("a missed beat and an artifact leave the powers as they were", () => {
  const timesS = modulated(600, [30, 0.1], [20, 0.25]).filter((_, i) => i !== 100);
  const { hrv } = measure(timesS, [{ startS: 300, endS: 330 }]);
  expect([hrv.lf / 450, hrv.hf / 200]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
});

test.each([
  [40, [], { lf: null, hf: null, lfHf: null }, /^too short for LF and HF: the beats span 39 s/],
  [90, [], { lf: null, hf: expect.closeTo(200, -1.5), lfHf: null }, /^too short for LF:/],
  [300, [50, 100, 150, 200, 250], { lf: null, hf: null, sdnn: expect.closeTo(14, 0) }, /^too broken for LF and HF/],
  [300, [100, 200], { lf: null, hf: expect.closeTo(200, -1.5) }, /^too broken for LF:/],
])("%i s with breaks at %j says why a band is null", (durationS, breaks, expected, reason) => {
  const excluded = breaks.map((startS) => ({ startS, endS: startS + 6 }));
  expect(measure(modulated(durationS, [20, 0.25]), excluded)).toMatchObject({
    hrv: expected,
    reason: expect.stringMatching(reason),
  });
});

test("twice the swing is four times the power, and no HRV is scored outside sinus rhythm", () => {
  const intervalsMs = intervalsOf(beatsAt(modulated(300, [15, 0.1], [10, 0.25]))).slice(1);
  const estimate = { beats: beatsAt(modulated(300, [30, 0.1], [10, 0.25])), windows: [], rateFrom: "beats" };
  expect(score(estimate, { intervalsMs }, 300).metrics).toMatchObject({
    lfError: expect.closeTo(300, -1),
    hfError: expect.closeTo(0, -1),
    lfHfError: expect.closeTo(300, -1.5),
    meanNnError: expect.closeTo(0, 0),
    pnn50Error: 0,
  });
  expect(score(estimate, { intervalsMs, noHrv: true }, 300)).toMatchObject({
    hrv: null,
    hrvReason: "reference: it is not in sinus rhythm",
    metrics: { sdnnError: null },
  });
});
