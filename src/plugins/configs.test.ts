import { join } from "node:path";
import { expect, test } from "vitest";
import { withSetting } from "../algorithms/config/edit.js";
import { estimate, InputError, loadConfig, Monitor, presetConfig, resolveConfig, simulate } from "../index.js";
import { scratch } from "../testing/scratch.js";
import { provenanceOf } from "./provenance.js";

const { signal } = simulate({ durationS: 12 });
const erma = presetConfig("erma");

test("only a config that asks for one, or has a user's stream, gets an input", () => {
  expect(Object.keys(erma)).toEqual(["name", "window", "filter", "sqi", "detector", "intervals"]);
  const rest = { fs: 25, bits: null, polarity: "up" };
  expect(withSetting(erma, "input.fs", 25).input).toEqual({ ...rest, channels: "all", accel: true });
  const watch = resolveConfig({ stream: ["./hr"], input: { fs: 25 } });
  expect(watch.input).toEqual({ ...rest, channels: 1, accel: false });
  expect(resolveConfig(watch)).toEqual(watch);
  expect(withSetting(withSetting(watch, "blockS", "1"), "params.gain", 2).detector).toMatchObject({
    blockS: 1,
    params: { gain: 2 },
  });
});

test("a detector's stage may be the whole config", () => {
  const detector = { type: "python", path: "mine.py", params: { k: 1 }, timeoutS: 5 };
  const own = { name: "mine", input: { fs: 25 } };
  expect(resolveConfig({ ...own, ...detector })).toEqual(resolveConfig({ ...own, detector }));
});

test.each([
  [{ stream: "./build/hr" }, /a program in a list/],
  [{ stream: ["a"], command: ["b"] }, /either "stream" or "command"/],
  [{ command: ["b"], blockS: 1 }, /"blockS" goes with "stream"/],
  [{ estimates: "x", params: {} }, /go with "command" or "stream"/],
  [{ estimates: "x", input: { fs: 25 } }, /cannot change answers/],
  [{ extends: "erma", input: { bit: 8 } }, /Did you mean "bits"/],
])("%j is refused", (config, message) => {
  expect(() => resolveConfig(config)).toThrow(message);
});

test.each([
  () => estimate(),
  () => estimate(signal),
  () => estimate(signal, "erma"),
  () => estimate(signal, { extends: "erma" }),
  () => estimate(signal, { ...erma, detector: { type: "nothing" } }),
  () => estimate({ ppg: "123", fs: 100 }, erma),
  () => estimate({ ...signal, accel: signal.ppg }, erma),
  () => loadConfig(),
  () => loadConfig(erma),
  () => resolveConfig(),
  () => resolveConfig(null),
  () => presetConfig(),
  () => presetConfig(3),
  () => new Monitor(),
  () => new Monitor(erma, 100),
  () => new Monitor(100),
  () => new Monitor(100, resolveConfig({ estimates: "x" })),
  () => new Monitor(100, erma).push({ value: 1 }),
  () => new Monitor(100, erma).push({ ppg: 1, accel: null }),
])("a wrong argument is an InputError: %s", async (call) => {
  await expect((async () => call())()).rejects.toThrow(InputError);
});

test.each([
  [
    { detector: { type: "python", path: "mine.py" } },
    { "mine.py": "import numpy\nfrom lib import (\n  peaks)\n", "lib/peaks.py": "a = 1\n" },
  ],
  [{ stream: "mine.mjs" }, { "mine.mjs": 'import { a } from "./lib/a.mjs";\n', "lib/a.mjs": "export const a = 1;\n" }],
  [{ stream: ["./build/hr", "log.txt"] }, { "build/hr": "\0\x01" }],
  [{ command: ["/usr/bin/python3", "-u", "mine.py"] }, { "mine.py": "a = 1\n" }],
  [{ estimates: "answers" }, { "answers/a.hr.csv": "1\n", "answers/study/b.beats.csv": "2\n" }],
])("the digest of %j follows its own files, and nothing else", async (config, files) => {
  const digestOf = async (changes) => {
    const folder = scratch({ "mine.json": JSON.stringify(config), ...files, ...changes });
    return provenanceOf(await loadConfig(join(folder, "mine.json"))).digest;
  };
  const digest = await digestOf({});
  const asOnWindows = Object.entries(files).map(([name, text]) => [name, text.replaceAll("\n", "\r\n")]);
  expect(await digestOf({ ...Object.fromEntries(asOnWindows), "log.txt": "x", "answers/notes.txt": "x" })).toBe(digest);
  for (const [name, text] of Object.entries(files)) expect(await digestOf({ [name]: `${text} ` })).not.toBe(digest);
});

test("a built-in method has no digest", () => {
  expect(provenanceOf(erma)).toEqual({ streamed: false, answersFromFiles: false, digest: null });
});
