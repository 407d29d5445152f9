import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, inject, test, vi } from "vitest";
import { ppgEval, start } from "../testing/command.js";
import { isAlive, RUN, runOnStudy as run } from "../testing/programs.js";
import { studyFiles, textOf } from "../testing/study.js";

const program = (source, more = {}) => ({
  "own/mine.json": JSON.stringify({ command: ["node", "mine.cjs", "$HOME; x"], ...more }),
  "own/mine.cjs": source,
});

/** Only a case that is meant to time out gets a short limit, so that a slow machine fails no other. */
const timeoutFor = (message) => (message.source.includes("timed out") ? 2 : 60);

test("the JavaScript example finds the beats", async () => {
  const { code, results } = await run(resolve("examples/threshold.mjs"));
  expect([code, results[0].algorithm, results[0].config.sqi.type]).toEqual([0, "threshold", "module"]);
  expect(results[0].summary.metrics.f1.worst).toBeGreaterThan(97);
});

test.skipIf(!inject("present").python3)("the Python example finds the beats", async () => {
  expect((await run(resolve("examples/peaks.json"))).results[0].summary.metrics.f1.worst).toBeGreaterThan(97);
});

test("a program may give rates; it sees no reference and no shell, and its config can be fed back", async () => {
  const source = `const request = JSON.parse(require("fs").readFileSync(0));
    if (process.argv[2] !== "$HOME; x" || Object.keys(request).join() !== "fs,samples,extraPpg,accel,windows,params") process.exit(9);
    console.log(JSON.stringify({ windows: [{ startS: 0, endS: 30, hrBpm: 75 }] }));`;
  const { results, stdout, cwd } = await run("own/mine.json", program(source));
  expect(results[0].records.map(({ metrics }) => Math.round(metrics.bias))).toEqual([10, 5]);
  expect(stdout).not.toContain(cwd);
  const again = await run("back.json", { ...program(source), "back.json": JSON.stringify(results[0].config) });
  expect(again.results).toEqual(results);
});

test.each([
  ['console.error("out of cheese"); process.exit(4)', /exited with code 4: out of cheese/],
  ['console.log("hello")', /must print JSON.*hello/],
  ['console.log("{\\"beats\\": [400, 1200]}")', /beats.0: must be in seconds/],
  ['console.log("{\\"beats\\": []}")', /no heart rate/],
  ["setInterval(() => {}, 99)", /timed out after 2 s/],
])("a program fails its record: %s", async (source, message) => {
  const { code, results } = await run("own/mine.json,erma", program(source, { timeoutS: timeoutFor(message) }));
  expect([code, results[0].records[0].error, results[1].summary.failed]).toEqual([
    3,
    expect.stringMatching(message),
    0,
  ]);
});

test.each([
  ['throw new Error("out of cheese")', /out of cheese/],
  ["process.exit(1)", /exited/],
  ["for (;;);", /timed out after 2 s/],
  ["await new Promise(() => {})", /timed out after 2 s/],
  ["return { beats: [Number.NaN] }", /malformed/],
])("a module fails one record, and neither the next nor other methods: %s", async (fault, message) => {
  const files = {
    "mine.mjs": `export async function detector({ samples, raw, fs }) {
      console.log("noise");
      const isFirst = raw[1] === FIRST;
      raw.fill(0);
      if (isFirst) { ${fault} }
      return { beats: Array.from({ length: samples.length / fs }, (_, second) => second) };
    }`.replace("FIRST", studyFiles(["a"])["r0.csv"].split(/[,\n]/)[5]),
    "mine.json": JSON.stringify({ detector: { type: "module", path: "mine.mjs", timeoutS: timeoutFor(message) } }),
  };
  const { code, results, cwd } = await run("msptd,mine.json,erma", files, ["--jobs", "1"]);
  expect([code, ...results.map(({ summary }) => summary.failed)]).toEqual([3, 0, 1, 0]);
  expect(results[1].records[0].error).toMatch(message);
  expect(await ppgEval(["analyze", "r0.csv", "--algorithm", "mine.json"], { cwd })).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(message),
  });
});

test.each([
  ["export const other = 1;", /exports no function named detector/],
  ["export function (", /cannot be loaded/],
  ['\nthrow new Error("no licence")', /threw at line 2: no licence. Check the code that runs/],
  ['import "no-such-package";', /no-such-package.*Install what it imports/],
  ["module.exports = {};", /must be an ES module/],
  ["process.exit(0)", /exited while loading/],
])("a module that is no method is refused: %s", async (source, message) => {
  expect(await run("mine.mjs", { "mine.mjs": source })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test("Ctrl-C ends the run and its programs, and leaves the earlier report whole", async () => {
  const source = 'require("fs").writeFileSync("pid", String(process.pid)); setInterval(() => {}, 99)';
  const { cwd } = await run("erma", program(source), ["--out", "o"]);
  const before = textOf(cwd, "o/report.json");
  const { child, done } = start([...RUN, "erma,own/mine.json", "--out", "o", "--export", "--jobs", "1"], { cwd });
  await vi.waitUntil(() => existsSync(join(cwd, "own/pid")) && textOf(cwd, "own/pid"), 60_000);
  child.kill("SIGINT");
  expect((await done).signal).toBe("SIGINT");
  await vi.waitUntil(() => !isAlive(Number(textOf(cwd, "own/pid"))), 10_000);
  expect([readdirSync(join(cwd, "o")), textOf(cwd, "o/report.json")]).toEqual([["report.json", "report.md"], before]);
});
