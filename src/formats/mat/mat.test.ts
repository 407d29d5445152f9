import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { bytesOf, cells, matLevel5, matrix, matV73, table } from "../../../scripts/bench/binary-writers.js";
import { readWritten } from "../../testing/channels.js";
import { expectSurvivesDamage } from "../../testing/damage.js";
import { scratch } from "../../testing/scratch.js";
import { memoryFile } from "../file.js";
import { openMat, openMatFile, readMatVariables } from "./mat.js";

const vector = (...values) => Float64Array.from(values);
const record = (n) => ({
  ppg: { v: vector(n, 2, 3), fs: 10 * n },
  fix: { subj_id: `Größe ${n}`, site: cells("wrist") },
});

describe.each([
  ["Level 5", matLevel5],
  [
    "Level 5, compressed and big-endian",
    (variables) => matLevel5(variables, { isCompressed: true, isBigEndian: true }),
  ],
  ["v7.3", matV73],
])("%s", (_, write) => {
  test("matrices run along their longer side, also from memory", async () => {
    const bytes = await write({ a: matrix([1, 2, 3], [4, 5, 6]), b: matrix([1, 2], [3, 4], [5, 6]), fs: 50 });
    for (const files of [{ "x.bin": bytes }, { "x.gz": gzipSync(bytes) }]) {
      expect((await readWritten(files)).channels).toMatchObject([
        { name: "a.1", fs: 50, values: [1, 2, 3] },
        { name: "a.2", fs: 50, values: [4, 5, 6] },
        { name: "b.1", fs: 50, values: [1, 3, 5] },
        { name: "b.2", fs: 50, values: [2, 4, 6] },
      ]);
    }
  });

  test("the elements of struct arrays and cell arrays are parts, each with its own rate", async () => {
    const bytes = await write({ data: [record(1), record(2)], trials: cells("note", vector(7, 8)) });
    expect((await readWritten({ "x.mat": bytes })).channels).toMatchObject([
      { name: "data(1).ppg.v", part: "data(1)", fs: 10, values: [1, 2, 3] },
      { name: "data(2).ppg.v", part: "data(2)", fs: 20, values: [2, 2, 3] },
      { name: "trials{2}", part: "trials{2}", fs: undefined, values: [7, 8] },
    ]);
  });

  test("a collection is read an element at a time", async () => {
    const variables = { structs: [1, 2, 3].map(record), boxed: cells(...[1, 2, 3].map(record)), one: record(1), fs: 1 };
    const mat = await openMatFile(memoryFile("x.mat", await write(variables)));
    expect(await Promise.all([...Object.keys(variables), "no"].map(mat.count))).toEqual([
      3,
      3,
      1,
      undefined,
      undefined,
    ]);
    for (const name of ["structs", "boxed"]) {
      const { names, numbers, text } = await mat.element(name, 2);
      expect(names).toEqual(expect.arrayContaining(["ppg.v", "ppg.fs", "fix.subj_id"]));
      expect([numbers("ppg.v"), numbers("ppg.fs"), numbers("ecg.v")]).toEqual([
        [vector(3, 2, 3)],
        [vector(30)],
        undefined,
      ]);
      expect([text("fix.subj_id"), text("fix.site"), text("ppg.v")]).toEqual(["Größe 3", "wrist", undefined]);
    }
    await expect(mat.element("structs", 3)).rejects.toThrow(/it has no structs\(4\)/);
  });

  test("a short array is listed after a long one", async () => {
    const bytes = await write({ a: vector(1, 2), z: new Float64Array(100) });
    expect((await readWritten({ "x.mat": bytes })).channels).toMatchObject([
      { name: "z", length: 100 },
      { name: "a", length: 2 },
    ]);
  });

  test("a table is named as unreadable", async () => {
    await expect(readWritten({ "x.mat": await write({ T: table }) })).rejects.toThrow(/T is a MATLAB table.*CSV/);
  });

  test("damage", async () => {
    const path = join(scratch(), "x.mat");
    const bytes = await write({ data: [record(1), record(2)], m: matrix([1, 2, 3], [4, 5, 6]), T: table });
    // HDF5 keeps a file open after some errors and would not see it change, so each try gets a copy.
    const read = async () => {
      const file = await openMat(memoryFile(path, readFileSync(path)));
      file.read([...file.channels.keys()]);
    };
    await expectSurvivesDamage(path, bytes, read, 200);
  });
});

describe("Level 5", () => {
  test("MATLAB's unnamed store for objects is no channel", async () => {
    const { channels } = await readWritten({ "x.mat": matLevel5({ ppg: vector(1, 2), "": vector(1, 2, 3) }) });
    expect(channels.map(({ name }) => name)).toEqual(["ppg"]);
  });

  test("a variable too large to hold is read from disk", async () => {
    const bytes = matLevel5(
      { data: [{ v: new Float64Array(4_100_000) }, { v: vector(1, 2) }] },
      { isCompressed: true },
    );
    const mat = await openMatFile(memoryFile("x.mat", bytes));
    expect((await mat.element("data", 1)).numbers("v")).toEqual([vector(1, 2)]);
    bytes[bytes.length - 1] ^= 1;
    await expect(openMatFile(memoryFile("x.mat", bytes))).rejects.toThrow(/x\.mat: it is cut short or damaged/);
  });

  test.each([
    [4e9, /more than the limit of 2000 MB/],
    [8, /more than it states/],
  ])("a variable that says it unpacks to %d bytes is refused", async (stated, message) => {
    const packed = deflateSync(Buffer.concat([bytesOf(Uint32Array, [14, stated]), Buffer.alloc(1000)]));
    const bytes = Buffer.concat([matLevel5({}), bytesOf(Uint32Array, [15, packed.length]), packed]);
    await expect(readWritten({ "x.mat": bytes })).rejects.toThrow(message);
  });
});

describe.each(["simulated-v73.mat", "simulated-level5.mat"])("%s, written by h5py or SciPy", (name) => {
  const bytes = readFileSync(`src/datasets/fixtures/${name}`);

  test("gives its pulse, the rate that is named for it, and an empty array", async () => {
    const [pulse] = (await readWritten({ "x.mat": bytes })).channels.filter(({ length }) => length === 1000);
    expect([pulse.name, pulse.fs, pulse.values[20]]).toEqual(["signal.pleth.y", 50, 1.3]);
    const empty = "labels.pleth.artif.x";
    expect(await readMatVariables(memoryFile("x.mat", bytes), [empty])).toEqual({ [empty]: [vector()] });
  });

  test("cut short", async () => {
    await expect(readWritten({ "x.mat": bytes.subarray(0, 4000) })).rejects.toThrow(
      /x\.mat: it is cut short or damaged/,
    );
  });
});
