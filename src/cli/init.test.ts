import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ppgEval } from "../testing/command.js";
import { canRun, PYTHON } from "../testing/programs.js";
import { scratch } from "../testing/scratch.js";
import { jsonOf, studyFiles, textOf } from "../testing/study.js";

const STARTERS = [
  { language: "js", file: "hr.mjs", canBeRun: true, edit: ["> refractoryS", "> 1.5"] },
  { language: "python", file: "hr.py", canBeRun: canRun(PYTHON, "--version"), edit: ["> refractory_s", "> 1.5"] },
  {
    language: "c",
    file: "hr.c",
    canBeRun: canRun("make", "--version") && canRun("cc", "--version"),
    edit: ["(int64_t)refractory_ms", "1500"],
  },
];

for (const { language, file, canBeRun, edit } of STARTERS) {
  test.skipIf(!canBeRun)(`the ${language} starter finds the beats, and the gate catches a worse one`, async () => {
    const cwd = scratch(studyFiles(["a", "b"]));
    const { stdout } = await ppgEval(["init", language], { cwd });
    const run = (...flags) => {
      if (stdout.includes("  make\n")) execFileSync("make", ["-B"], { cwd });
      return ppgEval(["run", "--dataset", "study.json", "--algorithm", "hr.json", ...flags], { cwd });
    };
    expect(stdout).toContain("--algorithm hr.json --out baseline\n");
    expect(textOf(cwd, ".github/workflows/ppg-eval.yml")).toContain('--markdown "$GITHUB_STEP_SUMMARY"');
    expect((await run("--out", "baseline")).code).toBe(0);
    const { f1, mae } = jsonOf(cwd, "baseline/report.json").results[0].summary.metrics;
    expect([f1.worst > 95, mae.worst < 2]).toEqual([true, true]);

    writeFileSync(join(cwd, file), textOf(cwd, file).replace(...edit));
    expect(await run("--baseline", "baseline/report.json")).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("method changed"),
    });
  });
}

test("it overwrites nothing, and quotes the folder in the commands that it prints", async () => {
  const cwd = scratch({ Makefile: "mine", "it's $new/.gitignore": "mine" });
  expect(await ppgEval(["init", "c"], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Makefile: it exists"),
  });
  expect(readdirSync(cwd).sort()).toEqual(["Makefile", "it's $new"]);
  const { code, stdout } = await ppgEval(["init", "c", "it's $new"], { cwd });
  expect([code, textOf(cwd, "Makefile"), textOf(cwd, "it's $new/.gitignore")]).toEqual([0, "mine", "mine"]);
  expect(stdout).toContain("  cd 'it'\\''s $new'\n");
});
