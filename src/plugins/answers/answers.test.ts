import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resolveConfig, simulate } from "../../index.js";
import { ppgEval } from "../../testing/command.js";
import { RUN, runOnStudy } from "../../testing/programs.js";
import { scratch } from "../../testing/scratch.js";
import { studyFiles } from "../../testing/study.js";
import { attemptsFor, checkAnswers } from "../answers.js";

const { signal } = simulate({ fs: 50, durationS: 12 });
const THEIRS = { "theirs.json": '{ "estimates": "answers" }' };

async function read(files, given = signal) {
  const config = resolveConfig({ estimates: scratch(files) });
  const [attempt] = await attemptsFor(given, [config], { dataset: "study", id: "a" });
  return attempt.estimate ?? attempt.error;
}

test.each(["erma", "envelope", "fft", "fusion"])(
  "%s's exported answers give the figures of its own run",
  async (name) => {
    const files = studyFiles(["a", "b/c"], { artifacts: 1, noise: 0.2 });
    const { cwd, results } = await runOnStudy(name, files, ["--export", "--out", "o"]);
    writeFileSync(join(cwd, "theirs.json"), JSON.stringify({ estimates: `o/study/${name}` }));
    const [theirs] = JSON.parse((await ppgEval([...RUN, "theirs.json"], { cwd })).stdout).results;
    expect(theirs.records.map(({ metrics }) => metrics)).toEqual(results[0].records.map(({ metrics }) => metrics));
    expect([theirs.answersFromFiles, theirs.summary.failed]).toEqual([true, 0]);
  },
);

test("a missing file fails its record alone, --perturb is refused, and analyze goes by the file's name", async () => {
  const beats = "time_s\n1\n2\n3\n4\n";
  const { code, cwd, results } = await runOnStudy("theirs.json", {
    ...THEIRS,
    "answers/study/a.beats.csv": beats,
    "answers/r0.beats.csv": beats,
  });
  expect([code, results[0].records[0].status]).toEqual([3, "ok"]);
  expect(results[0].records[1].error).toMatch(/^answers\/study\/b.beats.csv: there is no such file/);
  expect(await ppgEval([...RUN, "theirs.json", "--perturb", "noise=10"], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--perturb cannot"),
  });
  const { stdout } = await ppgEval(["analyze", "r0.csv", "--algorithm", "theirs.json", "--json"], { cwd });
  expect(JSON.parse(stdout).hrBpm).toBe(60);
});

test("one folder cannot serve two datasets that share an id", () => {
  const cells = (files) => [{ config: resolveConfig({ estimates: scratch(files) }) }];
  const datasets = ["x", "y"].map((name) => ({ name, records: [{ id: "01" }] }));
  expect(() => checkAnswers(cells({}), datasets)).toThrow(/x and y both have a record 01/);
  expect(() => checkAnswers(cells({ "x/01.hr.csv": "" }), datasets)).not.toThrow();
});

test.each([
  "time_s\n0.5\n1.25\n2.125",
  "\ufeffTime_S\r\n0,5\r\n1,25\r\n2,125\r\n",
  "# time_s\n5e-1\n1.25e0\n\n2.125e0\n",
  '"","time_s","kept"\n"1",0.5,TRUE\n"2",1.25,TRUE\n"3",2.125,True\n',
  '"time_s" "kept"\n"1" 0.5 1\n"2" 1.25 1\n"3" 2.125 1\n',
  "My beats\nkept;time_s\n1;0,5\n1;1,25\n1;2,125\n;\n",
])("beats are read however they were saved: %j", async (text) => {
  expect((await read({ "a.beats.csv": text })).beats).toEqual([
    { timeS: 0.5, intervalS: null, kept: false },
    { timeS: 1.25, intervalS: 0.75, kept: true },
    { timeS: 2.125, intervalS: 0.875, kept: true },
  ]);
});

test("times come back to the last bit", async () => {
  const times = fc.uniqueArray(fc.double({ min: 0, max: 12, noNaN: true })).map((all) => all.sort((a, b) => a - b));
  await fc.assert(
    fc.asyncProperty(times, async (timesS) => {
      const { beats } = await read({ "a.beats.csv": ["time_s", ...timesS].join("\n") });
      expect(beats.map(({ timeS }) => timeS)).toEqual(timesS);
    }),
    { numRuns: 30 },
  );
});

test("no interval spans a gap, and a window that the rates leave out has none", async () => {
  const files = { "a.beats.csv": "time_s\n1\n2\n3\n5\n6", "a.hr.csv": "start_s,end_s,hr_bpm\n0,10,70\n2,12,NaN" };
  const { beats, windows } = await read(files, { ...signal, ppg: signal.ppg.slice().fill(Number.NaN, 190, 200) });
  expect(beats.map(({ intervalS }) => intervalS)).toEqual([null, 1, 1, null, 1]);
  expect(windows.map(({ hrBpm }) => hrBpm)).toEqual([70, null, null]);
});

test.each([
  ["a.beats.csv", "1\n2\n", /no header with time_s/],
  ["a.beats.csv", "time_s\n50\n550\n", /line 2 .* sample numbers/],
  ["a.beats.csv", "time_s\n2\n1\n", /line 3 .* out of order/],
  ["a.beats.csv", "time_s\n1\nNaN\n", /line 3 has no number for time_s/],
  ["a.beats.csv", "time_s\n1\nabc\n", /line 3 has "abc" for time_s/],
  ["a.beats.csv", "time_s,kept\n1,5,1\n", /line 2 has more cells/],
  ["a.beats.csv", "time_s,nni_ms\n1,\n2,1.0\n", /in milliseconds/],
  ["a.hr.csv", "start_s,end_s,hr_bpm\n0,10,0\n", /hr_bpm 0. Leave the cell empty/],
  ["a.hr.csv", "start_s,end_s,hr_bpm\n5,5,60\n", /does not end after it starts/],
])("%s is refused: %j", async (name, text, message) => {
  expect(await read({ [name]: text })).toMatch(message);
});
