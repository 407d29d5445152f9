import { expect, test } from "vitest";
import { InputError } from "../../core/errors.js";
import { simulate } from "./simulator.js";

test.each([
  null,
  72,
  { fs: 0 },
  { fs: "100" },
  { durationS: -1 },
  { durationS: 1 / 0 },
  { bpm: -60 },
  { bpm: [60, 0] },
])("refuses %j", (options) => expect(() => simulate(options)).toThrow(InputError));

test("a steep ramp ends, with its beats in order", () => {
  const { beatsS } = simulate({ bpm: [30, 300], durationS: 2 });
  expect(beatsS).toEqual(beatsS.toSorted((a, b) => a - b));
});
