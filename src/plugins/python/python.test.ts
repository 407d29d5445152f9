import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { estimate, loadConfig, resolveConfig, simulate } from "../../index.js";
import { ppgEval, start } from "../../testing/command.js";
import { canRun, isAlive, PYTHON, RUN, runOnStudy } from "../../testing/programs.js";
import { scratch } from "../../testing/scratch.js";
import { studyFiles, textOf } from "../../testing/study.js";
import { findInterpreter } from "./interpreter.js";
import { closePython } from "./python.js";

const hasPython = canRun(PYTHON, "--version");
const hasNumpy = hasPython && canRun(PYTHON, "-c", "import numpy");
const { signal } = simulate({ fs: 50, durationS: 20, cadence: 150 });
const EVERY_SECOND = "[i + 0.5 for i in range(int(len(samples) / fs))]";

function configOf(source, more = {}) {
  return resolveConfig({
    detector: { type: "python", path: join(scratch({ "mine.py": source }), "mine.py"), ...more },
  });
}

const timesOf = async (config) => (await estimate(signal, config)).beats.map(({ timeS }) => timeS);

afterEach(async () => {
  vi.unstubAllEnvs();
  await closePython();
});

test("the interpreter is the one named, else the virtual environment's, else one on the PATH", () => {
  const PATH = scratch({ python: "" });
  expect(findInterpreter({ PATH, VIRTUAL_ENV: "/v", PPG_EVAL_PYTHON: "mine" }).command).toBe("mine");
  expect(findInterpreter({ PATH, VIRTUAL_ENV: "/v" }).command).toBe("/v/bin/python");
  expect(findInterpreter({ PATH }).command).toBe("python");
  expect(findInterpreter({ PATH: `${PATH}:${scratch({ python3: "" })}` }).command).toBe("python3");
});

test("a missing interpreter fails each record, and no other method", async () => {
  const { code, results } = await runOnStudy("mine.py,erma", { "mine.py": "def detector(): pass" }, [], {
    PPG_EVAL_PYTHON: "no-such-python",
  });
  expect([code, results[1].summary.failed]).toEqual([3, 0]);
  expect(results[0].records[1].error).toMatch(/PPG_EVAL_PYTHON names was not found/);
});

describe.skipIf(!hasPython)("a Python function", () => {
  test("gets the samples to the last bit, and only what it declares", async () => {
    const source = `def detector(samples, fs, accel, extra_ppg, windows, params, shift=0):
    assert (samples[7], accel[2][9], fs) == (${signal.ppg[7]}, ${signal.accel[2][9]}, 50)
    assert (extra_ppg, windows[1], params) == ([], {"startS": 1, "endS": 11}, {"shift": 2})
    samples[0] = 0
    return {"beats": (t + shift for t in (1, 2)), "windows": [{**w, "hrBpm": 61} for w in windows]}`;
    const { beats, windows } = await estimate(signal, configOf(source, { params: { shift: 2 } }));
    expect([beats.map(({ timeS }) => timeS), windows[3].hrBpm]).toEqual([[3, 4], 61]);
    const { warnings } = await estimate(signal, configOf("def detector(x, fs): return [1]", { params: { shift: 2 } }));
    expect(warnings).toEqual([expect.stringContaining("did not get shift")]);
  });

  test("gets each of its params through **kwargs", async () => {
    const source = 'def detector(x, fs, **more): return [more.get("shift", 0), more["params"]["fs"]]';
    expect(await timesOf(configOf(source, { params: { shift: 2, fs: 3 } }))).toEqual([2, 3]);
  });

  test.skipIf(!hasNumpy)("gets and gives NumPy arrays", async () => {
    const source = `import numpy as np
def detector(samples, fs):
    assert isinstance(samples, np.ndarray)
    return {"beats": np.array([1, 2], dtype=np.float32), "kept": [np.bool_(True)] * 2}`;
    expect(await timesOf(configOf(source))).toEqual([1, 2]);
  });

  test("gets an array of doubles where there is no NumPy", async () => {
    const executable = spawnSync(PYTHON, ["-c", "import sys; print(sys.executable)"]).stdout.toString().trim();
    const bare = join(scratch({ python: `#!/bin/sh\necho a banner\nexec "${executable}" -S -E "$@"\n` }), "python");
    chmodSync(bare, 0o755);
    vi.stubEnv("PPG_EVAL_PYTHON", bare);
    expect(await timesOf(configOf('def detector(x, fs): return [1] if x.typecode == "d" else []'))).toEqual([1]);
  });

  test.each([
    ["def filter(x, fs): return [-v for v in x]\ndef sqi(x, fs): return 1", ["python", "python", "erma"]],
    ["filter = [1, 2]\nif True:\n    def detector(x, fs): return []", ["none", "none", "python"]],
    ["from math import hypot as detector", ["none", "none", "python"]],
  ])("fills the slots that its file has: %s", async (source, types) => {
    const { filter, sqi, detector } = await loadConfig(join(scratch({ "mine.py": source }), "mine.py"));
    expect([filter.type, sqi.type, detector.type]).toEqual(types);
  });

  test("may be a filter and an SQI", async () => {
    const source = `def filter(x, fs): return [i / 3 for i in range(len(x))]
def sqi(x, fs): return x[0] - 30
def detector(samples, fs): return ${EVERY_SECOND}`;
    const { windows } = await estimate(signal, await loadConfig(join(scratch({ "mine.py": source }), "mine.py")));
    expect(windows.slice(0, 3).map(({ hrBpm, sqi }) => [hrBpm, sqi])).toEqual([
      [null, -30],
      [null, 50 / 3 - 30],
      [60, 100 / 3 - 30],
    ]);
  });

  test.each([
    ["return 1 / 0", /Traceback[^/]*File "mine.py", line 3, in detector.*ZeroDivisionError/s],
    ["import no_such_module", /No module named 'no_such_module'. Install it for .*PPG_EVAL_PYTHON/],
    ["return [50, 100, 900]", /sample numbers: divide them by fs/],
    ["return [1000, 19000]", /milliseconds/],
    ['return [1, float("nan")]', /beats.1: .*NaN/],
    ["return [0.5, 1.5], {}", /one flat list/],
    ["return [False, True]", /true and false/],
    ['return {"windows": [{"startS": 0, "endS": 9, "hrBpm": float("nan")}]}', /NaN is no answer.*None in Python/],
    ["return [2, 1]", /out of order/],
    ["pass", /returned None/],
    ["sys.exit(3)", /SystemExit: 3/],
    ["input()", /EOFError/],
    ["os.abort()", /ended by SIGABRT/],
    ['while True: os.write(1, b"y" * 99999)', /printed more than 16 MB/],
  ])("fails with its cause: %s", async (body, message) => {
    vi.spyOn(process.stderr, "write").mockReturnValue(true);
    const config = configOf(`import os, sys\ndef detector(samples, fs):\n    ${body}`);
    await expect(estimate(signal, config)).rejects.toThrow(message);
    vi.restoreAllMocks();
  });

  const pidsIn = (cwd) => textOf(cwd, "pids").trim().split(/\s+/).map(Number);
  const logging = (body) => `import os, subprocess, time
def detector(samples, fs):
    is_first = not os.path.exists("pids")
    with open("pids", "a") as file: print(os.getpid(), subprocess.Popen(["sleep", "99"]).pid, file=file)
    print("noise", end="")
    ${body}
    return ${EVERY_SECOND}`;

  test("has one process for the whole run, may print, and leaves nothing behind", async () => {
    const { code, cwd, results, stderr } = await runOnStudy("mine.py", { "mine.py": logging("pass") }, ["--jobs", "1"]);
    const [first, , second] = pidsIn(cwd);
    expect([code, first, results[0].config.detector.path]).toEqual([0, second, "mine.py"]);
    expect(stderr).toContain("noise");
    expect(readdirSync(cwd)).not.toContain("__pycache__");
    expect((await ppgEval(["analyze", "r0.csv", "--algorithm", "mine.py"], { cwd })).code).toBe(0);
    await vi.waitUntil(() => !pidsIn(cwd).some(isAlive), 10_000);
  });

  test.each([
    ["os._exit(7)", /exited with code 7/, 60],
    ["time.sleep(99)", /timed out after 5 s/, 5],
  ])("gets a new process for the next record after %s", async (fault, message, timeoutS) => {
    const files = { "mine.py": logging(`if is_first: ${fault}`) };
    const { cwd, results } = await runOnStudy("mine.py", files, ["--jobs", "1", "--set", `timeoutS=${timeoutS}`]);
    expect(results[0].records.map(({ error }) => error)).toEqual([expect.stringMatching(message), undefined]);
    await vi.waitUntil(() => !pidsIn(cwd).some(isAlive), 10_000);
  });

  test.each([[[...RUN, "mine.py", "--jobs", "1"]], [["analyze", "r0.csv", "--algorithm", "mine.py"]]])(
    "ends with Ctrl-C: %j",
    async (args) => {
      const cwd = scratch({ ...studyFiles(["a"]), "mine.py": logging("time.sleep(99)") });
      const { child, done } = start(args, { cwd });
      await vi.waitUntil(() => existsSync(join(cwd, "pids")) && textOf(cwd, "pids"), 60_000);
      child.kill("SIGINT");
      expect((await done).signal).toBe("SIGINT");
      await vi.waitUntil(() => !pidsIn(cwd).some(isAlive), 10_000);
    },
  );
});
