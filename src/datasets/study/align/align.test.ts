import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../dsp/random.js";
import { heartbeats, onOtherClock, pulsesOf, stepsOf, TRANSIT_S } from "../../../testing/strap.js";
import { align, betterShift } from "./align.js";

const asBeats = (timesS) => ({ timesS, excluded: [] });
const seed = fc.integer({ min: 1, max: 1e6 });
const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);

/** A rate each second over the five beats around it, in whole bpm. */
function ratesOf(beatsS) {
  const rates = [];
  for (let timeS = beatsS[3], i = 3; i < beatsS.length - 4; timeS++) {
    while (beatsS[i] < timeS) i++;
    rates.push({ timeS, hrBpm: Math.round(300 / (beatsS[i + 2] - beatsS[i - 3])) });
  }
  return rates;
}

describe("beats", () => {
  test("any offset, time zone and drift is found", () => {
    const zoneS = fc.constantFrom(0, 3600, -32_400, 19_800, 20_700);
    fc.assert(
      fc.property(
        seed,
        between(50, 130),
        between(-30, 30),
        zoneS,
        between(-3000, 3000),
        (seed, bpm, byS, zoneS, ppm) => {
          const beatsS = heartbeats({ seed, bpm, durationS: 600 });
          const signal = pulsesOf(beatsS, { seed, durationS: 600 });
          const { shift, parts } = align(signal, asBeats(onOtherClock(beatsS, byS + zoneS, ppm)));
          expect(Math.abs(shift.offsetS - byS - zoneS - TRANSIT_S)).toBeLessThan(0.05);
          expect(Math.abs(shift.driftPpm - ppm)).toBeLessThan(45);
          expect(parts).toHaveLength(1);
        },
      ),
      { numRuns: 30 },
    );
  });

  test("a minute of PPG is found in an hour of beats, and the other way round", () => {
    const beatsS = heartbeats({ durationS: 3600 });
    const minuteS = onOtherClock(beatsS, 2000).filter((timeS) => timeS > 0 && timeS < 60);
    const short = align(pulsesOf(minuteS, { durationS: 60 }), asBeats(beatsS));
    expect(short.shift.offsetS).toBeCloseTo(-2000 + TRANSIT_S, 1);
    const { shift } = align(pulsesOf(beatsS, { durationS: 3600 }), asBeats(minuteS));
    expect(shift.offsetS + 2030e-6 * shift.driftPpm).toBeCloseTo(2000 + TRANSIT_S, 1);
  });

  test.each([
    ["only slow changes of rate", { breathing: 0, scatter: 0, wander: 0.005 }],
    ["an irregular rhythm", { scatter: 0.2 }],
  ])("%s will do", (_, rhythm) => {
    const beatsS = heartbeats(rhythm);
    expect(align(pulsesOf(beatsS), asBeats(onOtherClock(beatsS, 17))).shift.offsetS).toBeCloseTo(17 + TRANSIT_S, 1);
  });

  test("a PPG that is mostly noise or gap is placed by the rest", () => {
    const beatsS = heartbeats({ durationS: 900 });
    const { ppg, fs } = pulsesOf(beatsS, { durationS: 900 });
    const random = seededRandom(1);
    const spoiled = ppg
      .map((value, i) => (Math.floor(i / fs / 60) % 3 ? random.normal() : value))
      .fill(Number.NaN, 0, 5000);
    const { shift } = align({ ppg: spoiled, fs }, asBeats(onOtherClock(beatsS, -12, 200)));
    expect(shift.offsetS).toBeCloseTo(-12 + TRANSIT_S, 1);
    expect(Math.abs(shift.driftPpm - 200)).toBeLessThan(30);
  });

  test("a clock that is set on the way gives two parts, with the jump between them", () => {
    const beatsS = heartbeats({ durationS: 900 });
    const { parts } = align(
      pulsesOf(beatsS, { durationS: 900 }),
      asBeats(beatsS.map((timeS) => (timeS < 650 ? timeS - 10 : timeS - 3))),
    );
    expect(parts.map(({ shift }) => Math.round(shift.offsetS))).toEqual([10, 3]);
    expect(parts[0].endS).toBeLessThan(650);
    expect(parts[1].startS).toBeGreaterThan(650);
    expect(parts[1].startS - parts[0].endS).toBeLessThan(70);
  });
});

test("rates give the offset to within two seconds", () => {
  fc.assert(
    fc.property(seed, between(-30, 30), (seed, offsetS) => {
      const beatsS = heartbeats({ seed, durationS: 600 });
      const { shift } = align(pulsesOf(beatsS, { seed, durationS: 600 }), ratesOf(onOtherClock(beatsS, offsetS)));
      expect(Math.abs(shift.offsetS - offsetS)).toBeLessThan(2);
    }),
    { numRuns: 15 },
  );
});

describe("refusal", () => {
  test("another person's beats or rates are never placed, and bring no advice", () => {
    fc.assert(
      fc.property(seed, fc.constantFrom(60, 180, 600), (seed, durationS) => {
        const signal = pulsesOf(heartbeats({ seed, durationS }), { seed, durationS });
        const otherS = heartbeats({ seed: seed + 1, durationS });
        for (const timing of [asBeats(otherS), ratesOf(otherS)]) {
          expect(align(signal, timing).status).not.toBe("found");
          expect(betterShift(signal, timing)).toBeNull();
        }
      }),
      { numRuns: 30 },
    );
  });

  test("noise, a flat line and no samples fit nowhere", () => {
    const random = seededRandom(2);
    const flat = new Float64Array(7500);
    for (const ppg of [flat.map(() => random.normal()), flat, flat.map(() => Number.NaN)]) {
      expect(align({ ppg, fs: 25 }, asBeats(heartbeats()))).toEqual({ status: "nowhere" });
    }
    expect(align(pulsesOf(heartbeats()), asBeats([4]))).toEqual({ status: "nowhere" });
  });

  const pattern = stepsOf(heartbeats({ durationS: 150 }));
  const sums = (lengthsS) => lengthsS.map((_, i) => lengthsS.slice(0, i + 1).reduce((a, b) => a + b));
  const steady = heartbeats({ wander: 0, breathing: 0, scatter: 0 });
  const [once, twice] = [sums(pattern), sums([...pattern, ...pattern])];
  test.each([
    ["a steady rhythm", steady, steady],
    ["a reference that repeats itself", once, twice],
    ["a PPG that repeats itself", twice, once],
  ])("%s fits in several places", (_, pulsesS, beatsS) => {
    expect(align(pulsesOf(pulsesS), asBeats(onOtherClock(beatsS, 9))).status).toBe("several");
  });
});

test("a better shift is suggested for an offset of 5 to 30 s, and never for a lag that scoring removes", () => {
  fc.assert(
    fc.property(seed, between(5, 30), between(-1.5, 1.5), (seed, offsetS, lagS) => {
      const beatsS = heartbeats({ seed, durationS: 120 });
      const signal = pulsesOf(beatsS, { seed, durationS: 120 });
      expect(betterShift(signal, asBeats(onOtherClock(beatsS, offsetS))).offsetS).toBeCloseTo(offsetS + TRANSIT_S, 1);
      expect(betterShift(signal, asBeats(onOtherClock(beatsS, lagS)))).toBeNull();
    }),
    { numRuns: 30 },
  );
});
