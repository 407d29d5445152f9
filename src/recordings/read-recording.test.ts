import { truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { simulate } from "../datasets/simulated/simulator.js";
import { seededRandom } from "../dsp/random.js";
import { expectClose } from "../testing/close.js";
import { expectSurvivesDamage } from "../testing/damage.js";
import { scratch } from "../testing/scratch.js";
import { readRecording } from "./read-recording.js";

const FS = 125;
const PPG = Array.from(simulate({ fs: FS, durationS: 12 }).signal.ppg, (value) => Number(value.toFixed(4)));
const START_MS = Date.UTC(2024, 4, 1, 23, 59, 55);

const table = (header, row, end = "\n") =>
  [...(header ? [header] : []), ...PPG.map((value, i) => row(i / FS, value, i)), ""].join(end);
const read = (content, options) => readRecording(join(scratch({ "x.csv": content }), "x.csv"), options);
const iso = (timeS) => new Date(START_MS + Math.round(1000 * timeS)).toISOString();
const plain = table("time,ppg", (t, v) => `${t},${v}`);

const SAME = {
  milliseconds: table("time,ppg", (_, v, i) => `${8 * i},${v}`),
  microseconds: table("time,ppg", (_, v, i) => `${8000 * i},${v}`),
  nanoseconds: table("time,ppg", (_, v, i) => `${8e6 * i},${v}`),
  "Unix seconds": table("timestamp,ppg", (t, v) => `${(START_MS / 1000 + t).toFixed(3)},${v}`),
  "Unix milliseconds": table("timestamp,ppg", (_, v, i) => `${START_MS + 8 * i},${v}`),
  "Unix nanoseconds": table("timestamp,ppg", (_, v, i) => `${START_MS + 8 * i}000000,${v}`),
  "date-times": table("when,ppg", (t, v) => `${iso(t)},${v}`),
  "times of day across midnight": table("when,ppg", (t, v) => `${iso(t).slice(11, -1)},${v}`),
  "rounded and repeated stamps": table("time,ppg", (t, v) => `${t.toFixed(2)},${v}`),
  "stamps of whole seconds": table("time,ppg", (t, v) => `${iso(t + 0.4).slice(0, 19)},${v}`),
  "a byte-order mark": `\ufeff${plain}`,
  "UTF-16": Buffer.from(`\ufeff${plain}`, "utf16le"),
  "UTF-16, big-endian and unmarked": Buffer.from(plain, "utf16le").swap16(),
  "Windows-1252": Buffer.from(
    table("Zeit [\xb5s],Pleth", (_, v, i) => `${8000 * i},${v}`),
    "latin1",
  ),
  CRLF: plain.replaceAll("\n", "\r\n"),
  CR: plain.replaceAll("\n", "\r"),
  "semicolons and decimal commas": plain.replaceAll(",", ";").replaceAll(".", ","),
  tabs: plain.replaceAll(",", "\t"),
  spaces: table("Time [s]   PPG", (t, v) => `  ${t}   ${v}`),
  "quoted cells": table('"time","ppg","note"', (t, v) => `"${t}","${v}","a, ""b"""`),
  "quoted decimal commas": table("time,ppg", (t, v) => `"${t}","${v}"`.replaceAll(".", ",")),
  "a trailing separator": plain.replaceAll("\n", ",\n"),
  "titles and comments": `Pulse study, visit 2\n# exported 2024-05-01\nSubject,17\n\n${plain}`,
  "empty rows": plain.replaceAll("8\n", "8\n\n,\n"),
  "a units row": table("time,ppg\nms,a.u.", (_, v, i) => `${8 * i},${v}`),
  "a closing remark": `${plain}\nEnd of recording, 12" strip\n`,
  "upper case": plain.toUpperCase(),
  "no header": table("", (t, v) => `${t},${v}`),
  "an unnamed index": table(",time,value", (t, v, i) => `${i},${t},${v}`),
  "a rate above the header": table("# Sampling rate: 125 Hz\nppg", (_, v) => v),
  Empatica: table("1642471872.00\n125.000000", (_, v) => v),
};

test.each(Object.keys(SAME))("gives the clean file's result with %s", async (name) => {
  const { signal } = await read(SAME[name]);
  expect(signal.fs).toBe(FS);
  expect([...signal.ppg]).toEqual(PPG);
});

test.each(["", "NaN", "NA"])("a cell of '%s' is a gap, not a zero", async (mark) => {
  const { signal } = await read(table("time,ppg", (t, v, i) => `${t},${i === 100 ? mark : v}`));
  expect([...signal.ppg]).toEqual(PPG.with(100, Number.NaN));
});

test("zeros from the sensor are repaired, and a lifted finger is cut out at both edges", async () => {
  const zeros = await read(table("time,ir", (t, v, i) => `${t},${i % 30 === 7 ? 0 : 1e5 + v}`));
  expectClose(
    zeros.signal.ppg,
    PPG.map((value) => 1e5 + value),
    0.05,
  );
  const lifted = await read(table("time,ir", (t, v) => `${t},${t > 4.2 && t < 7.2 ? 800 : 1e5 + v}`));
  expect([2, 4.2, 7.2, 9].map((timeS) => Number.isNaN(lifted.signal.ppg[timeS * FS]))).toEqual([
    false,
    true,
    true,
    false,
  ]);
});

describe("time", () => {
  test("uneven stamps are resampled onto the true waveform", async () => {
    const { uniform } = seededRandom(1);
    const times = Array.from({ length: 1200 }, (_, i) => (i + (i > 0 ? uniform(-0.4, 0.4) : 0)) / 100);
    const { signal, choices } = await read(`t,ppg\n${times.map((t) => `${t},${Math.sin(7 * t)}`).join("\n")}`, {
      polarity: "up",
    });
    expect(choices.rateFrom).toMatch(/uneven/);
    expectClose(
      signal.ppg,
      signal.ppg.map((_, i) => Math.sin((7 * i) / signal.fs)),
      0.003,
    );
  });

  test("rows that are absent leave a gap, and the rest stays where it was", async () => {
    const { signal } = await read(table("time,ppg", (t, v, i) => (i >= 500 && i < 625 ? "" : `${t},${v}`)));
    expect(signal.fs).toBe(FS);
    expectClose(
      signal.ppg.map((value) => (Number.isNaN(value) ? 99 : value)),
      PPG.map((value, i) => (i >= 500 && i < 625 ? 99 : value)),
    );
  });

  test("steps of 1 ask for --fs, which then settles it", async () => {
    const counted = table("time,ppg", (_, v, i) => `${i},${v}`);
    await expect(read(counted)).rejects.toThrow(/--fs/);
    expect((await read(counted, { fs: 64 })).signal.fs).toBe(64);
  });

  test("a pause does not change the unit, and packets stamped on arrival are an even signal", async () => {
    expect((await read(table("time,ppg", (t, v) => `${t > 6 ? t + 600 : t},${v}`))).signal.fs).toBe(FS);
    const packets = table("time [s],ppg", (_, v, i) => `${Math.floor(i / 50) * 0.4 + (i % 50) * 1e-5},${v}`);
    expect(Math.abs((await read(packets)).signal.fs - FS)).toBeLessThan(0.2);
  });

  test("row numbers are not time, but place the rows where they skip", async () => {
    const thinned = table(",ppg", (_, v, i) => (i % 5 === 3 ? "" : `${i},${v}`));
    await expect(read(thinned)).rejects.toThrow(/--fs/);
    const { signal } = await read(thinned, { fs: FS });
    expect(signal.ppg.length / signal.fs).toBeCloseTo(12, 1);
  });

  test("a given rate that contradicts the file earns a warning", async () => {
    expect((await read(plain, { fs: 50 })).warnings).toEqual(["50 Hz was given, but the file says 125 Hz."]);
  });

  test("rates past the limits are refused", async () => {
    await expect(read(plain, { fs: 20_000 })).rejects.toThrow(/outside 10–10000 Hz/);
    await expect(read(table("time [s],ppg", (_, v, i) => `${i / 5},${v}`))).rejects.toThrow(/5 Hz is outside/);
  });
});

describe("columns", () => {
  const three = (header) => table(header, (t, v) => `${t},${v},${-v}`);

  test("a choice among several is reported", async () => {
    expect((await read(three("time,red,ir"))).choices).toMatchObject({
      column: "ir",
      otherColumns: ["red"],
      extraColumns: ["red"],
      polarity: "down",
    });
  });

  test("an unclear choice lists them, and --column settles it", async () => {
    await expect(read(three("time,a,b"))).rejects.toThrow(/several columns could be the PPG: a, b\..*--column/);
    expect((await read(three("time,a,b"), { column: "A" })).choices.column).toBe("a");
    expect((await read(three("time,a,b"), { column: "3" })).choices.column).toBe("b");
    await expect(read(three("time,left,right"), { column: "rigth" })).rejects.toThrow(/Did you mean "right"/);
  });

  test.each(["ppg_hr", "ppg_quality", "pulse"])("a derived column such as %s is passed over", async (name) => {
    expect((await read(table(`time,${name},wave`, (t, v) => `${t},${72 + Math.floor(t)},${v}`))).choices.column).toBe(
      "wave",
    );
  });

  test("an ECG is not taken for a PPG", async () => {
    await expect(read(table("Time [s], II", (t, v) => `${t},${v}`))).rejects.toThrow(/no PPG column/);
  });

  test("accelerometer axes are passed on", async () => {
    const { signal } = await read(table("time,ppg,acc_x,acc_y,acc_z", (t, v) => `${t},${v},1,2,3`));
    expect(signal.accel.map((axis) => axis[0])).toEqual([1, 2, 3]);
  });
});

describe("camera columns", () => {
  test("red is light, so it is mirrored; where it is saturated, green is used", async () => {
    const red = await read(table("time,R,G,B", (t, v) => `${t},${200 - v},0,0`));
    expectClose(
      red.signal.ppg,
      PPG.map((value) => value - 200),
    );
    expect((await read(table("time,R,G,B", (t, v) => `${t},255,${60 - v},0`))).choices.column).toMatch(/^G/);
  });

  test("the paper's gate rejects a dim recording, which the default keeps", async () => {
    const dim = table("time,R,G,B", (t, v) => `${t},${180 - v},0,0`);
    expect((await read(dim, { gate: [200, 250] })).camera.rejectedFrames).toBe(PPG.length);
    expect((await read(dim)).camera.rejectedFrames).toBe(0);
  });

  test("a step in brightness inside the gate warns of uneven pressure", async () => {
    const { warnings } = await read(table("time,R,G,B", (t, v) => `${t},${(t > 6 ? 228 : 220) - v},0,0`));
    expect(warnings).toEqual([expect.stringMatching(/Uneven finger pressure.*6 s/)]);
  });
});

test.each([
  ["cut short", plain.slice(0, plain.lastIndexOf(","))],
  ["empty", ""],
  ["HTML page", "<!DOCTYPE html>\n<html><body>404</body></html>"],
  ["Git LFS pointer", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 12\n"],
  ["no rows of numbers", "time,ppg\n"],
])("names the file and the cause: %s", async (cause, content) => {
  await expect(read(content)).rejects.toThrow(new RegExp(`x\\.csv: .*${cause}`));
});

test("a file over the size limit is refused unread", async () => {
  const path = join(scratch({ "x.csv": plain }), "x.csv");
  truncateSync(path, 2_100_000_000);
  await expect(readRecording(path)).rejects.toThrow(/over the limit of 2000 MB/);
});

test.each(["date-times", "quoted cells", "rounded and repeated stamps", "UTF-16"])(
  "survives damage to a file with %s",
  async (name) => {
    const path = join(scratch(), "x.csv");
    await expectSurvivesDamage(path, Buffer.from(SAME[name]).subarray(0, 3000), () => readRecording(path));
  },
);
