import { join } from "node:path";
import { expect, test } from "vitest";
import { bytesOf } from "../../../scripts/bench/binary-writers.js";
import { expectSurvivesDamage } from "../../testing/damage.js";
import { scratch } from "../../testing/scratch.js";
import { memoryFile, openFile } from "../file.js";
import { isAnnotationFile, readAnnotatedBeats, readAnnotations } from "./annotations.js";

const word = (code, value) => bytesOf(Uint16Array, [(code << 10) | value]);
const skip = (ticks) => [word(59, 0), bytesOf(Int16Array, [ticks >> 16, ticks])];
const note = (text) => [word(63, text.length), Buffer.from(text), Buffer.alloc(text.length % 2)];
const fileOf = (...parts) => memoryFile("r.atr", Buffer.concat(parts.flat()));

const RESOLUTION = [word(22, 0), ...note("## time resolution: 500"), ...skip(-1), word(0, 1)];
const LABELS = [
  [word(1, 100), word(62, 1), word(60, 3)],
  [word(28, 50), ...note("(AFIB")],
  [...skip(70_000), word(5, 50), word(61, 255)],
  [word(5, 0), word(62, 2)],
].flat();
const END = word(0, 0);

test("labels keep their channel and number, and a skip lengthens an interval", () => {
  expect(readAnnotations(fileOf(LABELS, END)).annotations).toEqual([
    { tick: 100, code: 1, subtype: 0, channel: 1, number: 3, note: "" },
    { tick: 150, code: 28, subtype: 0, channel: 1, number: 3, note: "(AFIB" },
    { tick: 70_200, code: 5, subtype: -1, channel: 1, number: 3, note: "" },
    { tick: 70_200, code: 5, subtype: 0, channel: 2, number: 3, note: "" },
  ]);
});

test("beats are counted once, in the file's own resolution or else in frames", () => {
  expect([...readAnnotatedBeats(fileOf(LABELS, END), 100)]).toEqual([1, 702]);
  expect([...readAnnotatedBeats(fileOf(RESOLUTION, LABELS, END), 100)]).toEqual([0.2, 140.4]);
  expect(() => readAnnotatedBeats(fileOf(LABELS, END), undefined)).toThrow(/states no rate/);
  expect(() => readAnnotatedBeats(fileOf(LABELS), 100)).toThrow(/r\.atr: it is cut short.*no end mark/);
});

test("text and samples are not taken for annotations", () => {
  const others = [Buffer.from("0.8\n1.6\n"), bytesOf(Int16Array, [5, 900, 1100, 700, 0]), Buffer.alloc(8)];
  expect(others.map((bytes) => isAnnotationFile(fileOf(bytes)))).toEqual([false, false, false]);
  expect(isAnnotationFile(fileOf(RESOLUTION, LABELS, END))).toBe(true);
});

test("damage", async () => {
  const path = join(scratch(), "r.atr");
  await expectSurvivesDamage(path, Buffer.concat([...RESOLUTION, ...LABELS, END]), () => [
    isAnnotationFile(openFile(path)),
    readAnnotatedBeats(openFile(path), 100),
  ]);
});
