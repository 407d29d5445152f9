import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../core/errors.js";
import { expectClose } from "../testing/close.js";
import { ppgEval } from "../testing/command.js";
import { simulatedPair } from "../testing/dataset-files.js";
import { scratch } from "../testing/scratch.js";
import { studyFiles, textOf } from "../testing/study.js";
import { cutRecording } from "./cut.js";
import { ecgReference } from "./ecg/reference.js";
import { fetchDataset } from "./fetch/fetch.js";
import { loadRecord } from "./load.js";
import { openDataset } from "./locate.js";

const synthetic = openDataset("synthetic");
const runner = synthetic.records.at(-1);

describe("a cut", () => {
  const ramp = (length) => Float64Array.from({ length }, (_, i) => i);
  const beats = {
    timesS: [1, 2.5, 4, 8],
    excluded: [
      { startS: 0, endS: 0.5 },
      { startS: 1.5, endS: 3 },
    ],
  };
  const whole = {
    signal: { ppg: ramp(100), fs: 10, extraPpg: [ramp(100)], accel: [ramp(100)] },
    reference: {
      rates: [
        { timeS: 1, hrBpm: 50 },
        { timeS: 4, hrBpm: 40 },
      ],
      windows: [0, 2, 4].map((startS) => ({ startS, endS: startS + 4, hrBpm: 60 + startS })),
      beats,
      heartbeats: beats,
      intervalsMs: [1500],
      noHrv: true,
    },
    ecg: { samples: ramp(200), fs: 20, startS: 1, beatsS: [1, 3] },
  };

  test("moves every channel and every part of the reference alike", () => {
    const [part, moved] = [ramp(70).slice(20), { timesS: [0.5, 2], excluded: [{ startS: 0, endS: 1 }] }];
    expect(cutRecording(whole, { fromS: 2, toS: 7 }, "a")).toEqual({
      signal: { ppg: part, fs: 10, extraPpg: [part], accel: [part] },
      reference: {
        rates: [{ timeS: 2, hrBpm: 40 }],
        windows: [{ startS: 0, endS: 4, hrBpm: 62 }],
        beats: moved,
        heartbeats: moved,
        noHrv: true,
      },
      ecg: { samples: ramp(120).slice(20), fs: 20, startS: 0, beatsS: [1] },
    });
  });

  test("that leaves no sample or no reference is refused", () => {
    expect(() => cutRecording(whole, { fromS: 10 }, "a")).toThrow(/record a lasts 10 s/);
    expect(() => cutRecording(whole, { fromS: 5, toS: 7 }, "a")).toThrow(/record a has no reference/);
  });

  test("leaves each beat on the sample that it marked", async () => {
    const under = ({ signal, reference }) =>
      reference.beats.timesS.map((timeS) => signal.ppg[Math.floor(timeS * signal.fs)]);
    const record = await loadRecord(synthetic, runner);
    fc.assert(
      fc.property(fc.double({ min: 0, max: 100, noNaN: true }), fc.integer({ min: 2, max: 200 }), (fromS, lengthS) => {
        const part = cutRecording(record, { fromS, toS: fromS + lengthS }, "a");
        expect(under(record).join()).toContain(under(part).join());
      }),
      { seed: 1 },
    );
  });
});

test.each([
  [loadRecord, []],
  [loadRecord, ["synthetic", runner]],
  [loadRecord, [synthetic, "01"]],
  [loadRecord, [synthetic, { id: "99", files: {} }]],
  ...["toString", "manifest", "found", "wrist"].map((loader) => [loadRecord, [{ loader }, runner]]),
  ...[null, { fromS: "1" }, { fromS: 5, toS: 5 }].map((options) => [loadRecord, [synthetic, runner, options]]),
  [openDataset, []],
  [openDataset, ["bidmc", { dataDir: "." }]],
  [openDataset, ["no/such.mat"]],
  [fetchDataset, []],
  [fetchDataset, ["spc2015", null]],
  [fetchDataset, ["spc2015", { from: 7 }]],
  [ecgReference, []],
  [ecgReference, [[1, 2]]],
  [ecgReference, [[1, 2], 0]],
])("%o refuses wrong arguments with an InputError: %#", async (call, args) => {
  await expect((async () => call(...args))()).rejects.toThrow(InputError);
});

test("the ECG reference takes a plain array too", () => {
  const { ecg, beatsS } = simulatedPair();
  expectClose(ecgReference([...ecg], 125).timesS, beatsS, 0.002);
});

describe("datasets export", () => {
  test("writes what a method would receive, to the last digit", async () => {
    const cwd = scratch();
    const args = ["datasets", "export", "synthetic", "--out", "out", "--records", "12", "--from-s", "100"];
    expect([(await ppgEval(args, { cwd })).code, readdirSync(join(cwd, "out"))]).toEqual([0, ["12.csv"]]);
    const [head, ...lines] = textOf(cwd, "out/12.csv").trimEnd().split("\n");
    const { ppg, accel, fs } = (await loadRecord(synthetic, runner)).signal;
    expect(head).toBe("time_s,ppg,accel_x,accel_y,accel_z");
    expect(lines.map((line) => line.split(",").map(Number))).toEqual(
      Array.from({ length: 20 * fs }, (_, i) => [i / fs, ...[ppg, ...accel].map((x) => x[100 * fs + i] + 0)]),
    );
  });

  test("goes on past a damaged record, and never replaces the dataset's own files", async () => {
    const files = studyFiles(["r0", "../b", "c"]);
    const cwd = scratch({ ...files, "r2.csv": "" });
    const exportTo = (out) => ppgEval(["datasets", "export", "study.json", "--out", out], { cwd });
    expect(await exportTo("out")).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/record c failed: .*r2\.csv/),
    });
    expect(readdirSync(join(cwd, "out"))).toEqual([expect.stringMatching(/^_\._b-\w+\.csv$/), "r0.csv"]);
    expect(await exportTo(".")).toMatchObject({ code: 2, stderr: expect.stringContaining("would be replaced") });
    expect(textOf(cwd, "r0.csv")).toBe(files["r0.csv"]);
  });
});
