import { expect, test } from "vitest";
import { rateFinder } from "./rate-names.js";

/** The rate of the first signal. */
function rateOf(signals, scalars) {
  const lengths = new Map(signals.split(" ").map((name) => [name, 1000]));
  return rateFinder(new Map(Object.entries(scalars)), lengths)(signals.split(" ")[0], 1000);
}

test.each([
  ...["fs", "Fs", "SR", "srate", "sfreq", "SamplingRate", "sample_rate_hz", "samplingFrequency", "fsample", "fs_ppg"],
  ...["fsPPG", "PPGfs", "ppg_sr", "srPPG", "ppgSampleRate", "fs_pleth", "info.fs", "S.ppg.fs", "samplingrate.pleth"],
])("%s is the rate of ppg", (name) => {
  expect(rateOf("ppg ecg", { [name]: 64, heart_rate: 72 })).toEqual({ fs: 64 });
});

test.each([
  ...["heart_rate", "ppg_rate", "pulseRate", "resp_rate", "heart.rate", "offset", "gsr", "snr", "n_samples", "fs_khz"],
  ...["fs_ecg", "ecgFs", "accSampleRate", "ecg.fs", "info.ekg.fs", "samplingrate.ecg", "fs_original", "fs2"],
])("%s is not", (name) => {
  expect(rateOf("ppg", { [name]: 64 })).toBeUndefined();
});

test.each([
  ["ppg ecg", { fs: 500, fs_ppg: 64 }, 64],
  ["ppg ecg", { fs: 64, fs_ecg: 500, rate: 72 }, 64],
  ["d.ppg.v d.x.v", { fs: 1, "d.fs": 2, "d.ppg.fs": 64, "d.x.fs": 3 }, 64],
  ["d.ppg.v d.x.v", { "d.x.fs": 3 }, undefined],
  ["d(2).ppg d(1).ppg", { "d(1).info.fs": 3 }, undefined],
  ["ppg2 ppg1", { fs1: 3, fs2: 64 }, 64],
  ["green ecg", { fs_ppg: 64 }, 64],
  ["ecg green", { fs_ppg: 64 }, undefined],
  ["ppg", { fs: 64, srate: 128 }, undefined],
  ["ppg", { fs: 64, srate: 64 }, 64],
])("among %s, %j gives %s", (signals, scalars, fs) => {
  expect(rateOf(signals, scalars)?.fs).toBe(fs);
});

test("a plain rate, or one shared with a signal of another length, comes with a doubt", () => {
  expect(rateOf("ppg", { rate: 64 })).toEqual({ fs: 64, doubt: expect.stringMatching(/"rate" \(64\).*--fs/) });
  const find = rateFinder(new Map([["fs", 500]]), new Map(Object.entries({ ppg: 1000, ecg: 8000 })));
  expect(find("ppg", 1000).doubt).toMatch(/ecg has another length/);
});
