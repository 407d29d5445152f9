import { describe, expect, test } from "vitest";
import { beatsAt } from "../core/estimate.js";
import { expectPulse, FS, iso, log, PULSE, read, START_MS } from "../testing/logged-pulse.js";
import { inRecordingTime } from "./pieces.js";

const stamped = (stampOf, header = "time_ms,ppg") => log(header, (v, ms, i) => `${stampOf(ms, i)},${v}`);
const withGaps = (rows) => PULSE.map((value, i) => (rows.includes(i) ? Number.NaN : value));

describe("garbled lines", () => {
  const KINDS = {
    "a bad cell": [log("ms,ppg", (v, ms) => `${ms},${v}`), "9?3#1,5%&"],
    "a bad stamp": [log("ms,ppg", (v, ms) => `${ms},${v}`), "\ufffd1x0,9000"],
    "a NUL": [log("ms,ppg", (v, ms) => `${ms},${v}`), "\0\0\0\0"],
    "a stray quote": [log("ms,ppg", (v, ms) => `${ms},${v}`), '"12,x'],
    "one column": [log("ppg", (v) => v), "9x12"],
    "labelled lines": [log("Ready", (v) => `red=7 ir=${v}`), "red=7 ir=9#1"],
    "JSON Lines": [log("{}", (ppg, t) => JSON.stringify({ t, ppg })), '{"t":12,"pp'],
  };
  const garble = ([clean, bad], isHit) =>
    clean
      .split("\n")
      .map((line, i) => (i > 0 && isHit(i - 1) ? bad : line))
      .join("\n");

  test.each(Object.keys(KINDS))("%s: a few are counted gaps, and many are an error", async (name) => {
    const options = /column|labelled/.test(name) ? { fs: FS } : {};
    const { signal, warnings } = await read(
      garble(KINDS[name], (i) => [40, 600, 601].includes(i)),
      options,
    );
    expect([signal.fs, ...signal.ppg]).toEqual([FS, ...withGaps([40, 600, 601])]);
    expect(warnings).toEqual([expect.stringMatching(/^3 garbled lines are gaps: line 42 has/)]);
    await expect(
      read(
        garble(KINDS[name], (i) => i % 6 === 4),
        options,
      ),
    ).rejects.toThrow(/\d+ of \d+ lines are garbled: line \d/);
  });

  test("a NUL is named, and binary data is not taken for garbled text", async () => {
    expect((await read(garble(KINDS["a NUL"], (i) => i === 9))).warnings[0]).toMatch(/line 11 has a NUL byte/);
    await expect(read(Buffer.from(Int16Array.from(PULSE, (v) => v - 9000).buffer))).rejects.toThrow(
      /NUL or control bytes/,
    );
  });

  test("a message between two samples takes no time", async () => {
    expectPulse(await read(log("ms,ppg", (v, ms, i) => [`${ms},${v}`, ...(i === 500 ? ["Battery low"] : [])])));
  });

  test.each([0, 1, 500, 999])("a stamp that lost digits in row %d is not used", async (row) => {
    const recording = await read(stamped((ms, i) => (i === row ? 56 : 123_456_000 + ms)));
    expectPulse(recording);
    expect(recording.warnings).toEqual([expect.stringMatching(/1 time stamp was out of order/)]);
  });
});

test("lost samples among coarse stamps stay gaps, beside a column of rare marks", async () => {
  const lost = [30, 110, 111, 112, 260, 400, 580, 720];
  const text = log(
    "time,ppg,mark",
    (v, ms, i) => `${iso(ms).slice(0, 19)},${lost.includes(i) ? "" : v},${i === 110 ? 1 : ""}`,
  );
  expect([...(await read(text)).signal.ppg]).toEqual(withGaps(lost));
});

describe("a counter that wraps", () => {
  test.each([
    ["16 bits of ms", (ms) => (60_000 + ms) % 2 ** 16, "time_ms"],
    ["16 bits of µs", (ms) => (1000 * ms) % 2 ** 16, "micros"],
    ["32 bits of µs", (ms) => (2 ** 32 - 7e6 + 1000 * ms) % 2 ** 32, "time"],
    ["signed 32 bits", (ms) => (2 ** 31 - 5000 + ms) | 0, "millis"],
    ["16 bits of ms, in seconds", (ms) => ((60_000 + ms) % 2 ** 16) / 1000, "time"],
    ["the ms of each second", (ms) => ms % 1000, "ms"],
    ["minutes and seconds", (ms) => iso(1_790_000 + ms).slice(14, -1), "time"],
  ])("is unwrapped: %s", async (_, stampOf, name) => {
    expectPulse(await read(stamped(stampOf, `${name},ppg`)));
  });

  test("a row number that wraps still shows lost rows", async () => {
    const { signal } = await read(
      log("seq,ppg", (v, _, i) => (i % 100 === 50 ? [] : `${i % 16},${v}`)),
      { fs: FS },
    );
    expect(signal.ppg.length / signal.fs).toBeCloseTo(20, 1);
  });
});

test("values that wrap round their range earn a warning, and stay as they are", async () => {
  const wrapped = Array.from({ length: 5000 }, (_, i) => Math.round(2000 + 2500 * Math.sin(i / 33) + 4096) % 4096);
  const { signal, warnings } = await read(wrapped.join("\n"), { fs: 250, polarity: "up" });
  expect([[...signal.ppg], warnings]).toEqual([wrapped, [expect.stringMatching(/wrap round/)]]);
});

describe("pieces", () => {
  const HOURS_MS = 10 * 3_600_000;
  const sittings = stamped((ms) => iso(ms < 12_000 ? ms : ms + HOURS_MS), "time,ppg");
  const present = ({ signal }) => [...signal.ppg.filter(Number.isFinite)];

  test("sittings hours apart take no memory for the time between", async () => {
    const recording = await read(sittings);
    expect(present(recording)).toEqual(PULSE);
    expect(recording.signal.ppg).toHaveLength(28 * FS);
    expect(recording.pieces).toEqual([
      { signalS: 0, startS: 0, durationS: 12 },
      { signalS: 20, startS: expect.closeTo(36_012, 3), durationS: 8 },
    ]);
  });

  test.each([
    ["04.03.2025", "06.03.2025"],
    ["12/31/24", "1/2/25"],
  ])("sittings on %s and %s are two days apart", async (first, second) => {
    const { pieces } = await read(
      stamped((ms) => `${ms < 12_000 ? first : second} ${iso(ms).slice(11, -1)}`, "time,ppg"),
    );
    expect(pieces.map(({ startS }) => Math.round(startS))).toEqual([0, 2 * 86_400 + 12]);
  });

  test("a column of dates does not part a night at midnight", async () => {
    expectPulse(
      await read(
        stamped(
          (ms) =>
            iso(52_190_000 + ms)
              .slice(0, -1)
              .replace("T", ","),
          "date,time,value",
        ),
      ),
    );
  });

  test("stamps of whole seconds keep their rate across a pause", async () => {
    const coarse = stamped((ms) => iso(300 + (ms < 12_000 ? ms : ms + HOURS_MS + 400)).slice(0, 19), "time,ppg");
    const recording = await read(coarse);
    expect(present(recording)).toEqual(PULSE);
    expect(recording.signal.fs).toBeCloseTo(FS, 0);
  });

  test("a reset parts them too, even after a round length", async () => {
    const recording = await read(stamped((ms) => ms % 10_000));
    expect(present(recording)).toEqual(PULSE);
    expect(recording.pieces.map(({ startS }) => startS)).toEqual([0, 10]);
    expect(recording.warnings[0]).toMatch(/reset once, first at data row 501/);
  });

  test("a shorter pause stays in the signal, unless the caller says otherwise", async () => {
    const paused = stamped((ms) => (ms < 12_000 ? ms : ms + 700_000));
    expect((await read(paused)).signal.ppg).toHaveLength(720 * FS);
    expect((await read(paused, { maxPauseS: 600 })).pieces).toHaveLength(2);
  });

  test("a sensor that sleeps between short recordings keeps its rate", async () => {
    const { signal } = await read(stamped((ms) => ms + 30_000 * Math.floor(ms / 1600)));
    expect(signal.fs).toBe(FS);
  });

  test("an estimate is reported in the recording's own time", async () => {
    const windows = [0, 5, 20].map((startS) => ({ startS, endS: startS + 8, hrBpm: 72, sqi: null }));
    const estimate = { beats: beatsAt([11, 21]), windows, gaps: [{ startS: 12, endS: 20 }] };
    const placed = inRecordingTime(estimate, (await read(sittings)).pieces);
    const times = [
      placed.beats.map(({ timeS }) => timeS),
      placed.windows.map(({ startS }) => startS),
      Object.values(placed.gaps[0]),
    ];
    expect(times.map((list) => list.map(Math.round))).toEqual([
      [11, 36_013],
      [0, 36_012],
      [12, 36_012],
    ]);
  });

  test("a cut counts from the first sample, and may pick one sitting", async () => {
    const { signal, fromS, startUnixS, pieces } = await read(sittings, { fromS: 36_014, toS: 36_019 });
    expect([...signal.ppg]).toEqual(PULSE.slice(700, 950));
    expect([fromS, startUnixS - START_MS / 1000].map(Math.round)).toEqual([36_014, 36_014]);
    expect(pieces).toHaveLength(1);
    await expect(read(sittings, { fromS: 100, toS: 200 })).rejects.toThrow(/no samples in the cut/);
  });

  test("rows from newest to oldest are refused", async () => {
    await expect(read(stamped((ms) => 20_000 - ms))).rejects.toThrow(/time runs backwards.*Sort/);
  });
});
