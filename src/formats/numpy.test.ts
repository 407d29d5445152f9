import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { bytesOf, npy } from "../../scripts/bench/binary-writers.js";
import { readAll, readWritten } from "../testing/channels.js";
import { expectSurvivesDamage } from "../testing/damage.js";
import { scratch } from "../testing/scratch.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const SIX = bytesOf(Float32Array, [1, 2, 3, 4, 5, 6]);
const FIELDS = "[('time', '<M8[ms]'), ('tag', '<U1'), ('', '|V1'), ('ppg', '>i2'), ('acc', '|i1', (2,))]";
const ROWS = npy(FIELDS, "(2,)", hex("e803000000000000 61000000 00 0102 0304 dc05000000000000 62000000 00 ffff 0506"));
const PICKLE = npy("'|O'", "(2,)", Buffer.from("not opened"));

test.each([
  ["<i2", "0100 feff", [1, -2]],
  [">i4", "00000001 fffffffe", [1, -2]],
  ["|u1", "01 fe", [1, 254]],
  ["|b1", "00 01", [0, 1]],
  ["<u8", "0000000001000000 0200000000000000", [2 ** 32, 2]],
  ["<f2", "003e 00c0", [1.5, -2]],
  [">f8", "3ff8000000000000 7ff8000000000000", [1.5, Number.NaN]],
])("the type %s", async (type, bytes, values) => {
  expect((await readWritten({ "x.csv": npy(`'${type}'`, "(2,)", hex(bytes), { version: 2 }) })).values).toEqual([
    values,
  ]);
});

test.each([
  ["(2, 3)", false, "1,2,3 4,5,6"],
  ["(3, 2)", false, "1,3,5 2,4,6"],
  ["(2, 3)", true, "1,3,5 2,4,6"],
  ["(3L, 1L, 2L)", true, "1,2,3 4,5,6"],
])("the shape %s (Fortran order: %s) runs along its longer side", async (shape, isFortran, series) => {
  expect((await readWritten({ x: npy("'<f4'", shape, SIX, { isFortran }) })).values.join(" ")).toBe(series);
});

test("a structured array has a channel for each field", async () => {
  expect((await readWritten({ x: ROWS })).channels).toMatchObject([
    { name: "time", isClock: true, values: [1, 1.5] },
    { name: "ppg", values: [258, -1] },
    { name: "acc.1", values: [3, 5] },
    { name: "acc.2", values: [4, 6] },
  ]);
});

test("an archive gives its rate, and names what is pickled", async () => {
  const members = { "ppg.npy": npy("'<f4'", "(6,)", SIX), "fs.npy": npy("'|u1'", "()", hex("40")), "meta.npy": PICKLE };
  expect(await readWritten({ "x.npz": zipSync(members) })).toMatchObject({
    channels: [{ name: "ppg", fs: 64, values: [1, 2, 3, 4, 5, 6] }],
    unreadable: expect.stringMatching(/meta is made of pickled Python objects/),
  });
});

test.each([
  [/pickled Python objects/, PICKLE],
  [/complex numbers/, npy("'<c8'", "(3,)", SIX)],
  [/more than two dimensions/, npy("'|u1'", "(2, 3, 4)", SIX)],
  [/it has 24 of the 4000000000000 bytes/, npy("'<f4'", "(1000000000000,)", SIX)],
])("refuses %s", async (message, bytes) => {
  await expect(readWritten({ "x.npy": bytes })).rejects.toThrow(message);
});

test.each([
  ["x.npy", ROWS],
  ["matrix.npy", npy("'<f4'", "(2, 3)", SIX)],
  ["x.npz", Buffer.from(zipSync({ "rows.npy": ROWS }, { mtime: "2020-01-01" }))],
])("damage to %s", async (name, bytes) => {
  const path = join(scratch(), name);
  await expectSurvivesDamage(path, bytes, () => readAll(path), 200);
});
