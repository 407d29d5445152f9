import { describe, expect, test } from "vitest";
import { expectPulse, expectSway, FS, iso, log, PULSE, read, START_MS, sway } from "../testing/logged-pulse.js";

const json = JSON.stringify;
const every = (step, i, line) => (i % step === 0 ? [line] : []);
const axes = (ms, mark = ",") => [sway(ms / 1000), 0, 1].join(mark);
const timesMs = PULSE.map((_, i) => 20 * i);
const records = (record) => PULSE.map((value, i) => record(value, 20 * i));
const packets = (size, packet) =>
  Array.from({ length: PULSE.length / size }, (_, i) => packet(PULSE.slice(i * size, (i + 1) * size), 20 * i * size));
/** A serial monitor stamps a line when it next looks at the port. */
const received = (ms) => iso(35 * Math.floor(ms / 35)).slice(11, -1);

const STAMPED = {
  "long form": log("time_ms,sensor,value", (v, ms, i) => [`${ms},ppg,${v}`, ...every(5, i, `${ms + 1},temp,33`)]),
  "long form with the key first and semicolons": log("Kanal;Zeit [s];Wert", (v, ms) =>
    [`EDA;${ms / 1000};2.5`, `BVP;${ms / 1000};${v}`].map((line) => line.replaceAll(".", ",")),
  ),
  "long form without a header": log(null, (v, ms) => [`${ms}\tTEMP\t33.1`, `${ms}\tPPG\t${v}`]),
  "two sensors that take turns": log("ms,side,ppg", (v, ms) => [`${ms},left,${v}`, `${ms + 10},right,${v + 1}`]),
  "a packet of samples in each row": `ms,ppg0,ppg1,ppg2,ppg3\n${packets(4, (values, ms) => `${ms},${values}`).join("\n")}`,
  "days as a spreadsheet counts them": log("time,ppg", (v, ms) => `${45_473.5 + ms / 86_400_000},${v}`),
  "ESP-IDF's log in hexadecimal": log(null, (v, ms) => `I (${ms}) max: ir=0x${v.toString(16)}`),
  "Shimmer's four rows of header": log(
    "S1\tS1\tS1\nTimestamp\tGSR\tPPG_A13\nCAL\tCAL\tCAL\nms\tkOhms\tmV",
    (v, ms) => `${ms}\t2\t${v}`,
  ),
  "an interval above the header": log("# Sample interval: 20 ms\nppg", (v) => v),
  "zeros in another sensor's rows": log("ms,ppg,eda", (v, ms) => [`${ms},${v},0`, `${ms + 7},0,2`]),
  "a jittering time beside a clean one": log(
    "rx_time,device_time_ms,ppg",
    (v, ms, i) => `${ms + 50 * (i % 2)},${ms},${v}`,
  ),
  "a colon before the milliseconds": log("time,ppg", (v, ms) => `${iso(ms).slice(11, -1).replace(".", ":")},${v}`),
  ".NET ticks": log("time,ppg", (v, ms) => `${638_766_774_000_000_000n + BigInt(ms) * 10_000n},${v}`),
  "a JSON matrix of packets": json({ fs: FS, ppg: packets(20, (values) => values) }),
  "long form in blocks": log("t,variable,value", (_, ms) => `${ms},eda,2`) + log(null, (v, ms) => `${ms},ppg,${v}`),
  "long form by LED": log("ms,led,ppg", (v, ms) => [`${ms},nm850,${v}`, `${ms},nm660,${v - 5}`]),
  "long form with two keys": log("ms,sensor,channel,value", (v, ms) => [
    `${ms},ppg,ir,${v}`,
    `${ms},ppg,ambient,4`,
    `${ms},temp,skin,33`,
  ]),
  "a slow sensor's rows": log("ms,ppg,temp", (v, ms, i) => [`${ms},${v},`, ...every(100, i, `${ms + 3},,33`)]),
  "a faster sensor in every row": log("ms,ecg,ppg", (v, ms) => [`${ms},1,${v}`, `${ms + 10},2,`]),
  "a column of activities": log("ms,activity,value", (v, ms) => `${ms},${ms < 9000 ? "rest" : "walk"},${v}`),
  "a flickering light of quality": log("ms,ppg,light", (v, ms, i) => `${ms},${v},${i % 7 < 3 ? "green" : "red"}`),
  "a column of remarks": log("ms,ppg,remark", (v, ms) => `${ms},${v},gain=2`),
  "units in the cells": log("time,ppg", (v, ms) => `${ms} ms,${v} mV`),
  "units with no space, and prefixes that change": log(
    "t;signal",
    (v, ms) => `${ms < 1000 ? `${ms}ms` : `${ms / 1000}s`};${v}µV`,
  ),
  "units and decimal commas": log("Zeit;PPG", (v, ms) => `${(ms / 1000).toFixed(2)} s;${v},0 V`.replace(".", ",")),
  "labels with =": log("Booting v1.2", (v, ms) => `t=${ms}, ir=${v}, temp=33.1`),
  "labels in colour": log(null, (v, ms) => `\x1b[0;32mI (${ms}) max: ir=${v}\x1b[0m`),
  "long form with a key in another case": log("ms,sensor,value", (v, ms, i) => [
    `${ms},${i === 9 ? "PPG " : "ppg"},${v}`,
    `${ms},eda,2`,
  ]),
  "labels with units": log(null, (v, ms) => `time: ${ms} ms | PPG: ${v} mV | state: OK`),
  "labels after a bare time": log(null, (v, ms) => `${ms} IR:${v}`),
  "labels after a date": log(null, (v, ms) => `${iso(ms).replace("T", " ").slice(0, -1)},ir=${v}`),
  "labels with spaces only": log(null, (v, ms) => `millis ${ms} green ${v}`),
  "labels with decimal commas": log(null, (v, ms) => `t=${(ms / 1000).toFixed(2)}; ppg=${v},0`.replace(".", ",")),
  "labels under a sensor's tag": log(null, (v, ms) => [`PPG: t=${ms} x=${v}`, `GYRO: t=${ms} x=3`]),
  "a serial monitor's clock": log("09:30:00.000 -> Ready", (v, ms) => `${received(ms)} -> IR=${v}, Avg BPM=72`),
  "a serial monitor's clock before bare values": log(null, (v, ms) => `${received(ms)} -> ${ms},${v}`),
  "units between spaces": log("time ppg", (v, ms) => `${ms} ms ${v} mV`),
  "units in words": log("time,ppg", (v, ms) => `${ms / 1000} seconds,${v} volts`),
  "a row of units that are not all known": log(
    "Timestamp\tGSR\tPPG_A13\tMag_X\nms\tkOhms\tmV\tlocal_flux",
    (v, ms) => `${ms}\t2\t${v}\t1`,
  ),
  "sensors' rows that are out of step": log("t,ppg,eda", (v, ms) => [`${ms},${v},NaN`, `${ms - 100},NaN,2`]),
  "long form with words for values": log("ms,sensor,value", (v, ms) => [`${ms},finger,${v}`, `${ms},status,OK`]),
  "a JSON matrix with names": json({ fs: FS, channels: ["resp", "ppg"], data: [timesMs, PULSE] }),
  "a serial monitor's clock before a table": log("09:30:00.000 -> ambient,ir", (v, ms) => `${received(ms)} -> 3,${v}`),
  "a terminal's clock in brackets": log(null, (v, ms) => `[2025-03-04 ${received(ms)}] ppg[${v}]`),
  "a line for each signal": `time_ms,${timesMs}\nppg,${PULSE}\n`,
  "JSON records": json(records((ppg, ms) => ({ timestamp: iso(ms), data: { ppg }, id: `r${ms}` }))),
  "JSON records in a document": json({ device: "w", samples: records((value, t) => ({ t, value })) }, null, 2),
  "JSON columns": json({ time: timesMs, ppg: PULSE }),
  "JSON with a rate for each signal": json({ ecg: { fs: 250, v: timesMs }, ppg: { sampleRate: FS, data: PULSE } }),
  "JSON streams in a list": json([
    { name: "eda", fs: 4, data: Array(80).fill(2) },
    { name: "ppg", fs: FS, data: PULSE },
  ]),
  "JSON pairs": json(records((v, ms) => [ms, v])),
  "JSON as pandas splits it": json({
    columns: ["t", "ppg"],
    index: [...PULSE.keys()],
    data: records((v, ms) => [ms, v]),
  }),
  "JSON as pandas keys it": json({ time_ms: { ...timesMs }, ppg: { ...PULSE } }),
  "JSON packets": json(packets(25, (ppg, ms) => ({ timestamp: START_MS + ms, ppg }))),
  "short JSON packets": json(packets(4, (samples, time_ms) => ({ time_ms, samples }))),
  "JSON Lines": log(json({ device: "w" }), (v, ms) => json({ ts: ms, ir: String(v) })),
  "JSON Lines with a header": log(json({ sampling_rate: FS }), (ppg) => json({ ppg })),
  "JSON Lines of lists": log(null, (v, ms) => json([ms, v])),
  "a column for the rate": log("ppg,sample_rate", (v) => `${v},${FS}`),
  "a rate for each signal above the header": log(
    "# ECG sampling rate: 500 Hz, PPG sampling rate: 50 Hz\nppg",
    (v) => v,
  ),
};

const UNSTAMPED = {
  "labels in brackets, from mid-line": log("]", (v) => ` R[7] IR[${v}] G[0]`),
  "labels on lines of their own": log(null, (v) => [">red:7", `>ir:${v}`]),
  "labels with a rare line of status": log(null, (v, _, i) => [`IR: ${v}`, ...every(300, i, "Battery: 80%")]),
  "long form": log("sensor,value", (v, _, i) => [`ppg,${v}`, ...every(3, i, "temp,33")]),
  "labels without line ends": PULSE.map((v) => `ir=${v} red=7`).join(" "),
  "PulseSensor's lines": log(null, (v, _, i) => [`S${v}`, ...every(40, i, "B72\nQ833")]),
  "one line": PULSE.join(","),
  "one line with a name and a closing comma": `ppg,${PULSE.join(", ")},\n`,
  "one line of spaces under a title": `# Visit 2\n${PULSE.join(" ")}\n`,
  "one line with decimal commas": PULSE.map((v) => `${v},0`).join(";"),
  "one line of C": `int ppg[] = {${PULSE.join(", ")}};`,
  "one line under pandas' numbers": `${[...PULSE.keys()]}\n${PULSE}\n`,
  "a JSON list": json(PULSE),
};

test.each(Object.keys(STAMPED))("reads %s", async (name) => {
  expectPulse(await read(STAMPED[name]));
});

test.each(Object.keys(UNSTAMPED))("asks for the rate of %s, and then reads it", async (name) => {
  await expect(read(UNSTAMPED[name])).rejects.toThrow(/--fs/);
  expectPulse(await read(UNSTAMPED[name], { fs: FS }));
});

describe("an accelerometer at another rate", () => {
  const MOVING = {
    "one row an event": log("Time,Acc_x,Acc_y,Acc_z,PPG", (v, ms, i) => [
      `${START_MS + ms},,,,${v}`,
      ...every(2, i, `${START_MS + ms + 7},${axes(ms + 7)},`),
    ]),
    "each sensor's packets in turn": `ms,ppg,ax,ay,az\n${packets(50, (values, start) => [
      ...values.map((v, i) => `${start + 20 * i},${v},,,`),
      ...Array.from({ length: 200 }, (_, i) => `${start + 5 * i},,${axes(start + 5 * i)}`),
    ])
      .flat()
      .join("\n")}`,
    "ragged long form": log("ms,type,x,y,z", (v, ms, i) => [
      `${ms},PPG,${v}`,
      ...every(4, i, `${ms},ACCEL,${axes(ms)}`),
    ]),
    "labelled lines": log(null, (v, ms, i) => [`t=${ms} ppg=${v}`, ...every(2, i, `t=${ms} acc=${axes(ms)}`)]),
    "JSON events": log(null, (v, t, i) => [
      json({ t, sensor: "ppg", values: [v] }),
      ...every(2, i, json({ t, sensor: "accelerometer", values: [sway(t / 1000), 0, 1] })),
    ]),
    "JSON streams": json({
      ppg: records((value, t) => ({ t, value })),
      acc: records((_, t) => ({ t, x: sway(t / 1000), y: 0, z: 1 })).filter((_, i) => i % 3 === 0),
    }),
  };

  test.each(Object.keys(MOVING))("is put on the PPG's clock from %s", async (name) => {
    for (const options of [{}, { fs: FS }]) {
      const recording = await read(MOVING[name], options);
      expectPulse(recording);
      expect(recording.signal.accel).toHaveLength(3);
      if (!options.fs) expectSway(recording);
    }
  });

  test("is left out, with the reason, if its length does not fit its rate", async () => {
    const { signal, warnings } = await read(json({ fs: FS, ppg: PULSE, acc: Array(500).fill([0, 1, 2]) }));
    expect([signal.accel, warnings]).toEqual([
      [],
      expect.arrayContaining([expect.stringMatching(/"acc.1" was left out: it lasts 10 s/)]),
    ]);
  });
});

test("long form with numbered sensors lists them, and --column settles it", async () => {
  const numbered = log("ms,sensor_id,value", (v, ms) => [`${ms},21,${v}`, `${ms},5,${v % 7}`]);
  await expect(read(numbered)).rejects.toThrow(/several columns could be the PPG: sensor 21.value, sensor 5/);
  expectPulse(await read(numbered, { column: "sensor 21" }));
});

test("a sensor that falls silent in a log of events leaves a gap", async () => {
  const { signal } = await read(
    log("ms,ppg,eda", (v, ms) => [...(ms >= 5000 && ms < 7000 ? [] : [`${ms},${v},`]), `${ms},,2`]),
  );
  expect([249, 250, 349, 350].map((i) => signal.ppg[i])).toEqual([PULSE[249], Number.NaN, Number.NaN, PULSE[350]]);
});

test("another signal's rate above the header is not borrowed", async () => {
  await expect(read(log("# ACC sample rate: 32\nppg", (v) => v))).rejects.toThrow(/--fs/);
});

test("Python's NaN in JSON is a gap", async () => {
  const { signal } = await read(json({ fs: FS, ppg: PULSE.with(9, "x") }).replace('"x"', "NaN"));
  expect([...signal.ppg]).toEqual(PULSE.with(9, Number.NaN));
});

test.each([
  ["not valid JSON.*cut short", json({ ppg: PULSE }).slice(0, -9)],
  ['"ppg" holds text such as "\\[1, 2', log("ms,ppg", (v, ms) => `${ms},"[1, 2, ${v}]"`)],
  ["no series of numbers", json({ name: "x", age: 3 })],
  ["limit of 1000 columns", `${Array(3000).fill(1)}\n`.repeat(100)],
])("names the cause: %s", async (cause, content) => {
  await expect(read(content)).rejects.toThrow(new RegExp(cause));
});
