import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { ppgEval } from "./command.js";
import { scratch } from "./scratch.js";
import { studyFiles, textOf } from "./study.js";

export const PYTHON = process.env.PPG_EVAL_PYTHON || "python3";

/** Whether a command succeeds. If not, says that the tests that need it are skipped. */
export function canRun(program: string, ...args: string[]) {
  const works = spawnSync(program, args).status === 0;
  if (!works) console.log(`Skipping the tests that need: ${program} ${args.join(" ")}`);
  return works;
}

/** A zombie counts as gone: only its parent can remove it. */
export function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc/self") || !/\) Z /.test(textOf(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

export const RUN = ["run", "--dataset", "study.json", "--json", "--algorithm"];

/** Scores methods on the simulated records a and b, in a new folder that also holds `files`. */
export async function runOnStudy(algorithms: string, files = {}, flags: string[] = [], env = {}) {
  const cwd = scratch({ ...studyFiles(["a", "b"]), ...files });
  const { code, stdout, stderr } = await ppgEval([...RUN, algorithms, ...flags], { cwd, env });
  return { cwd, code, stderr, stdout, results: stdout && JSON.parse(stdout).results };
}
