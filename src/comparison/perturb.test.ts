import { expect, test } from "vitest";
import { extent, standardDeviation } from "../dsp/statistics.js";
import { PERTURBATIONS, perturb } from "./perturb.js";

/** A pulse height of 2. */
const signal = {
  fs: 100,
  ppg: Float64Array.from({ length: 20_000 }, (_, i) => Math.sin((2 * Math.PI * 2.01 * i) / 100)),
};
const added = (levels, seed = "a") => perturb(signal, levels, seed).ppg.map((value, i) => value - signal.ppg[i]);
const share = (values, holds) => values.filter(holds).length / values.length;

test("each kind has the size that its level states", () => {
  expect(standardDeviation(added({ noise: 0.1 }))).toBeCloseTo(0.2, 2);
  expect(extent(added({ wander: 1.5 })).max).toBeCloseTo(3, 1);
  expect(share(added({ motion: 0.2 }), (value) => value !== 0)).toBeCloseTo(0.2, 2);
  expect(share(added({ dropouts: 0.1 }), Number.isNaN)).toBeCloseTo(0.1, 2);
  expect(extent(perturb(signal, { clipping: 0.25 }, "a").ppg).max).toBeCloseTo(0.5, 2);
  expect(new Set(perturb(signal, { bits: 3 }, "a").ppg).size).toBe(8);
  expect(perturb(signal, { rate: 25 }, "a")).toMatchObject({ fs: 25, ppg: { length: 5000 } });
});

test("a level of 0 changes nothing", () => {
  for (const kind of Object.keys(PERTURBATIONS).filter((name) => PERTURBATIONS[name].range[0] === 0)) {
    expect(extent(added({ [kind]: 0 }))).toEqual({ min: 0, max: 0 });
  }
});

test("the seed decides the noise", () => {
  expect(added({ noise: 1 })).toEqual(added({ noise: 1 }));
  expect(added({ noise: 1 })[0]).not.toBe(added({ noise: 1 }, "b")[0]);
});
