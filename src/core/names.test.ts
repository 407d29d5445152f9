import { expect, test } from "vitest";
import { describeUnknown } from "./names.js";

const NAMES = ["fft", "fft-refined", "fractional", "aae", "detector.offset", "detector.type"];

test.each([
  ["fractonal", "fractional"],
  ["FFT", "fft"],
  ["aea", "aae"],
  ["refined", "fft-refined"],
  ["detector.ofset", "detector.offset"],
  ["guess", undefined],
  ["detector.gain", undefined],
])("%s suggests %s", (given, expected) => {
  expect(/Did you mean "(.*?)"/.exec(describeUnknown("name", given, NAMES))?.[1]).toBe(expected);
});
