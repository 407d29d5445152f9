import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, inject, test } from "vitest";
import { bytesOf } from "../../../scripts/bench/binary-writers.js";
import { readAll, readWritten } from "../../testing/channels.js";
import { expectSurvivesDamage } from "../../testing/damage.js";
import { scratch } from "../../testing/scratch.js";

const int16 = (...values) => bytesOf(Int16Array, values);
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const NONE = Number.NaN;

describe("one segment", () => {
  const header =
    "# a note\nr 2 125 3\nr.dat 16+4 2.5(-10)/mV 16 0 0 5 0 II, \nr.dat 16+4 100/NU 16 50 0 -32668 0 PLETH,\n";
  const samples = int16(7, 7, 0, 150, -10, -32_768, 15, -50);

  test("an offset, a fractional gain, a baseline, units and a missing sample", async () => {
    const folder = scratch({ "r.hea": header, "r.dat": samples });
    for (const name of ["r.hea", "r.dat", "r"]) {
      expect(await readAll(join(folder, name))).toMatchObject({
        channels: [
          { name: "II", fs: 125, unit: "mV", values: [4, 0, 10] },
          { name: "PLETH", fs: 125, unit: "NU", values: [1, NONE, -1] },
        ],
        warnings: [],
      });
    }
  });

  // The bytes were worked out by hand from signal(5). The last group of each packed format is not whole.
  test.each([
    [8, "05 80 7f", [15, -113, 14]],
    [24, "563412 ffffff 000080", [0x123456, -1, NONE]],
    [32, "78563412 feffffff 00000080", [0x12345678, -2, NONE]],
    [61, "1234 ffff 8000", [0x1234, -1, NONE]],
    [80, "ff 7f 00", [127, -1, NONE]],
    [160, "ffff ff7f 0000", [32_767, -1, NONE]],
    [212, "23f1ff ff8700 0500", [0x123, -1, 2047, NONE, 5]],
    [310, "021a fe4f 0004", [0x101, -1, 0x123, NONE]],
    [311, "01fd3f12 001600", [0x101, -1, 0x123, NONE, 5]],
  ])("format %i", async (format, bytes, values) => {
    const files = { "r.hea": `r 1 1\n./r.dat ${format} 1 0 0 10\n`, "r.dat": hex(bytes) };
    for (const fromS of values.keys()) {
      expect((await readWritten(files, { fromS })).values).toEqual([values.slice(fromS)]);
    }
  });

  test("format 8 adds up each signal's own differences", async () => {
    const files = { "r.hea": "r 2 1\nr.dat 8 1 0 0 100\nr.dat 8 1 0 0 -100\n", "r.dat": hex("0000 0102 01fe") };
    expect((await readWritten(files)).values).toEqual([
      [100, 101, 102],
      [-100, -98, -100],
    ]);
  });

  test("samples per frame, a skew that the checksum still covers, a counter's rate and a date", async () => {
    const files = {
      "r.hea": "r 2 10/1000(5) 3 0:1:2.5 2/1/1970\nr.dat 16x2 1 0 0 0 21 0 A\nr.dat 16:1 1 0 0 0 60 0 B\n",
      "r.dat": int16(1, 2, 10, 3, 4, 20, 5, 6, 30),
    };
    expect(await readWritten(files)).toMatchObject({
      channels: [
        { fs: 20, values: [1, 2, 3, 4, 5, 6], startUnixS: 86_462.5 },
        { fs: 10, values: [20, 30, NONE] },
      ],
      warnings: [],
    });
    expect(await readWritten(files, { fromS: 0.15, toS: 0.2 })).toMatchObject({
      values: [[3, 4], [30]],
      cutFromS: 0.1,
      warnings: [],
    });
  });

  test("a wrong checksum is a warning", async () => {
    const { warnings } = await readWritten({ "r.hea": header.replace(" 5 0 II", " 6 0 II"), "r.dat": samples });
    expect(warnings).toEqual([expect.stringMatching(/^II fails its checksum in r\.dat/)]);
  });

  test.each([
    ["r 1 125 9\nr.dat 16\n", /r\.dat: it is cut short: it has 8 of the 9/],
    ["r 1\nr.dat 17\n", /no format 17/],
    ["r 1\nr.dat 516\n", /no FLAC stream/],
    ["r 2\nr.dat 16\nr.dat 80\n", /more than one format/],
    ["r 1\n../r.dat 16\n", /not in its folder/],
    ["r 1 125 8\nother.dat 16\n", /other\.dat/],
    ["r 1 125 999999999999\nr.dat 16\n", /over the limit.*--from-s and --to-s/],
  ])("refuses %j", async (text, message) => {
    await expect(readWritten({ "r.hea": text, "r.dat": samples })).rejects.toThrow(message);
  });

  test.each(["r.hea", "r.dat"])("damage to %s", async (name) => {
    const files = { "r.hea": Buffer.from(header), "r.dat": samples };
    const folder = scratch(files);
    await expectSurvivesDamage(join(folder, name), files[name], () => readAll(join(folder, "r.hea")));
  });
});

describe("segments", () => {
  const files = {
    "r.hea": "r/5 2 1 8\nlayout 0\n~ 1\na 2\ngone 3\nb 2\n",
    "layout.hea": "layout 2 1 0\n~ 0 1/NU 8 0 0 0 0 PLETH\n~ 0 1/mV 8 0 0 0 0 II\n",
    "a.hea": "a 1 1 2\na.dat 80 2/NU 8 0 0 6 0 PLETH\n",
    "a.dat": hex("82 84"),
    "b.hea": "b 2 1 2\nb.dat 16 1/mV 16 0 0 15 0 II\nb.dat 16 10(5)/NU 16 0 0 80 0 PLETH\n",
    "b.dat": int16(7, 35, 8, 45),
  };

  test("a variable layout, with differing gains, a null segment and an absent one", async () => {
    expect(await readWritten(files)).toMatchObject({
      values: [
        [NONE, 1, 2, NONE, NONE, NONE, 3, 4],
        [NONE, NONE, NONE, NONE, NONE, NONE, 7, 8],
      ],
      warnings: ["Segments whose files are absent were read as gaps: gone."],
    });
  });

  test("a fixed layout, which repeats a segment round one of format 0", async () => {
    const fixed = { ...files, "r.hea": "r/3 1 1\nnull 1\na 2\na 2\n", "null.hea": "null 1 1 1\nnull.dat 0\n" };
    expect(await readWritten(fixed)).toMatchObject({ values: [[NONE, 1, 2, 1, 2]], warnings: [] });
  });

  test("a fixed layout goes by place, and warns where that is another signal", async () => {
    const other = files["a.hea"].replace("NU", "mmHg").replace("PLETH", "ABP");
    const { warnings } = await readWritten({ ...files, "r.hea": "r/2 1 1\na 2\nc 2\n", "c.hea": other });
    expect(warnings.join()).toMatch(/changes its name.*PLETH, ABP.*changes its unit.*NU, mmHg/);
  });

  test("a cut touches no other segment, so a record of weeks opens", async () => {
    const long = { ...files, "r.hea": "r/4 2 1\nlayout 0\nbad 900000000\na 2\nb 2\n", "bad.hea": "?" };
    const { values, cutFromS } = await readWritten(long, { fromS: 900_000_001, toS: 900_000_003 });
    expect([values[0], cutFromS]).toEqual([[2, 3], 900_000_001]);
    await expect(readWritten(long)).rejects.toThrow(/--from-s and --to-s/);
    await expect(readWritten(long, { fromS: 1e9 })).rejects.toThrow(/it ends at 900000004 s/);
  });

  test.each([
    [{ "r.hea": "r/2 2 1\nlost 0\na 2\n" }, /layout, lost\.hea, is not beside it/],
    [{ "r.hea": "r/2 2 1\nlayout 0\na 3\n" }, /a\.hea: it has 2 samples, where its record lists 3/],
    [{ "r.hea": "r/2 2 1 5\nlayout 0\na 2\n" }, /add up to 2 samples, not the 5/],
    [{ "r.hea": files["layout.hea"] }, /no samples\. If it is a layout/],
    [{ "r.hea": "r/1 1 1\nr 2\n" }, /segments of its own/],
    [{ "a.hea": files["a.hea"].replace("a 1 1", "a 1 2") }, /rate of 2 Hz/],
  ])("refuses %j", async (change, message) => {
    await expect(readWritten({ ...files, ...change })).rejects.toThrow(message);
  });

  test.each(["r.hea", "layout.hea", "b.hea"])("damage to %s", async (name) => {
    const folder = scratch(files);
    await expectSurvivesDamage(join(folder, name), Buffer.from(files[name]), () => readAll(join(folder, "r.hea")));
  });
});

describe.skipIf(!inject("present").ffmpeg)("FLAC, as ffmpeg encodes it", () => {
  const LENGTH = 6000;
  /** A wave, then silence, coarse steps and noise, which each get another kind of frame. */
  function wave(bits, channel) {
    const noise = fc.sample(fc.integer({ min: -1000, max: 1000 }), {
      numRuns: LENGTH,
      seed: channel + 1,
      unbiased: true,
    });
    const top = 2 ** (bits - 1) - 1;
    return noise.map((jitter, i) => {
      const smooth = Math.round(top * (0.9 * Math.sin(i / 20) + jitter / 1e5));
      return [smooth, smooth, 3, smooth & ~7, Math.round((top * jitter) / 1000), smooth][Math.floor(i / 1000)] + 0;
    });
  }

  function record(bits, count, flags = "") {
    const signals = Array.from({ length: count }, (_, channel) => wave(bits, channel));
    const frames = signals[0].flatMap((_, i) => signals.map((values) => values[i] << (32 - bits)));
    const lines = signals.map((values) => `r.dat ${500 + bits}x2 1 0 0 0 ${values.reduce((a, b) => a + b) % 65_536}\n`);
    const folder = scratch({ "r.hea": `r ${count} 1 ${LENGTH / 2}\n${lines.join("")}` });
    const input = `-v fatal -f s32le -ar 96000 -ac ${count} -i - -sample_fmt s${bits === 16 ? 16 : 32}`;
    const command = `${input} -frame_size 250 ${flags} -f flac`.split(/ +/);
    execFileSync("ffmpeg", [...command, join(folder, "r.dat")], { input: bytesOf(Int32Array, frames) });
    return { signals, header: join(folder, "r.hea"), data: join(folder, "r.dat") };
  }

  test.each([
    [16, 1, "-lpc_type fixed"],
    [16, 2, "-ch_mode left_side"],
    [16, 2, "-ch_mode right_side"],
    [24, 2, "-ch_mode mid_side"],
    [24, 3, "-compression_level 12"],
  ])("%i bits, %i signals, %s", async (bits, count, flags) => {
    const { signals, header } = record(bits, count, flags);
    expect(await readAll(header)).toMatchObject({ values: signals, warnings: [] });
    for (const fromS of [1, 125, 1777, 2990]) {
      const { values } = await readAll(header, { fromS, toS: fromS + 200 });
      expect(values).toEqual(signals.map((all) => all.slice(2 * fromS, 2 * fromS + 400)));
    }
  });

  test("damage never passes in silence", async () => {
    const { signals, header, data } = record(16, 2, "-metadata_header_padding 0");
    const read = async () => {
      expect((await readAll(header, { fromS: 2000, toS: 2010 })).values[1]).toEqual(signals[1].slice(4000, 4020));
      expect(Buffer.compare(bytesOf(Int16Array, (await readAll(header)).values[0]), int16(...signals[0]))).toBe(0);
    };
    await expectSurvivesDamage(data, readFileSync(data), read);
  });
});
