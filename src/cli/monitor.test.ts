import { expect, test, vi } from "vitest";
import { simulate } from "../datasets/simulated/simulator.js";
import { liveView } from "../report/live-view.js";
import { ppgEval, start } from "../testing/command.js";
import { scratch } from "../testing/scratch.js";

const linesOf = (options) => Array.from(simulate({ durationS: 40, artifacts: 1, ...options }).signal.ppg, String);

test.each([100, 62.53])("at %d Hz it equals the batch run, garbled lines aside", async (fs) => {
  const lines = linesOf({ fs }).fill("NaN", 700, 730);
  const cwd = scratch({ "x.txt": lines.join("\n") });
  const batch = await ppgEval(["analyze", "x.txt", "--fs", `${fs}`, "--algorithm", "envelope", "--json"], { cwd });
  const input = lines.toSpliced(900, 0, "\u00ff\u0000?", "12x").join("\r\n");
  const { code, stdout, stderr } = await ppgEval(["monitor", "--fs", `${fs}`, "--json"], { input });
  const { windows } = JSON.parse(batch.stdout);
  expect(windows.length).toBeGreaterThan(29);
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toEqual(windows);
  expect([code, stderr]).toEqual([0, expect.stringContaining("2 garbled")]);
});

test("live equals the batch run, with the channels and the accelerometer by label or by number", async () => {
  const { ppg, accel } = simulate({ fs: 50, durationS: 40, cadence: 150 }).signal;
  const rows = Array.from(ppg, (value, i) => [-value, -2 * value, ...accel.map((axis) => axis[i])].join());
  const labelled = ["green,ir,acc_x,acc_y,acc_z", ...rows].join("\n");
  const flags = ["--fs", "50", "--algorithm", "live", "--polarity", "down", "--json"];
  const monitored = async (input, ...more) => {
    const { stdout } = await ppgEval(["monitor", ...flags, ...more], { input });
    return JSON.parse(`[${stdout.trim().replaceAll("\n", ",")}]`);
  };
  const batch = await ppgEval(["analyze", "x.csv", ...flags], { cwd: scratch({ "x.csv": labelled }) });
  const { windows } = JSON.parse(batch.stdout);
  expect(windows.filter(({ hrBpm }) => hrBpm !== null).length).toBeGreaterThan(20);
  expect(await monitored(labelled)).toEqual(windows);
  expect(await monitored(rows.join("\n"), "--column", "1", "--column", "2", "--accel", "3,4,5")).toEqual(windows);
  expect(await monitored(rows.join("\n"), "--column", "1")).not.toEqual(windows);
});

test.each(["fft-refined", "fusion"])("piped, it writes CSV with %s", async (algorithm) => {
  const { stdout } = await ppgEval(["monitor", "--fs", "100", "--algorithm", algorithm], {
    input: linesOf().join("\n"),
  });
  expect(stdout).toMatch(/^start_s,end_s,hr_bpm,sqi\n0,10,7[12][\d.]*,/);
});

test.each([
  ["Ctrl-C", (child) => child.kill("SIGINT")],
  ["a closed pipe", (child) => child.stdout.destroy().on("close", () => child.stdin.write(linesOf().join("\n")))],
])("%s ends it cleanly", async (_, end) => {
  const { child, output, done } = start(["monitor", "--fs", "100"]);
  child.stdin.write(`${linesOf().join("\n")}\n`);
  await vi.waitUntil(() => output.stdout.includes("30,40"), 60_000);
  end(child);
  expect(await done).toMatchObject({ code: 0, stderr: expect.stringMatching(/^Read \d+ samples[^\n]*\n$/) });
});

test("the terminal view has the rate, the waveform and the trend", () => {
  const readings = [70, null, 80].map((hrBpm) => ({ endS: 12, hrBpm, sqi: 2 }));
  const view = liveView({ samples: Float64Array.of(0, 1), readings, qualityName: "kurtosis", garbled: 0 }, 40);
  expect([view[0], view[2], view[8], view.at(-1)]).toEqual([
    "80 bpm   kurtosis 2.00   at 12 s",
    " ".repeat(20) + "█".repeat(20),
    "Trend, 68 to 82 bpm",
    "▄ █",
  ]);
});
