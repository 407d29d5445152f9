// Reads each kind of file at a usual size and at ten times that, to show that time is in proportion to the input.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { readRecording } from "../../dist/index.js";
import { BINARY_INPUTS } from "./binary-inputs.js";
import { median } from "./measure.js";
import { TEXT_INPUTS } from "./text-inputs.js";

const USUAL_S = 300;
const RUNS = 3;

async function readingMs(scratch, { write, flags = [] }, seconds) {
  const folder = mkdtempSync(join(scratch, "input-"));
  const path = await write(folder, seconds);
  const after = (flag) => (flags.includes(flag) ? flags[flags.indexOf(flag) + 1] : undefined);
  const options = { fs: after("--fs") && Number(after("--fs")), column: after("--column") };
  const times = [];
  for (let run = 0; run <= RUNS; run++) {
    const start = performance.now();
    await readRecording(path, options);
    times.push(performance.now() - start);
  }
  rmSync(folder, { recursive: true });
  return median(times.slice(1));
}

export async function measureReaders(scratch) {
  const hasFfmpeg = spawnSync("ffmpeg", ["-version"]).status === 0;
  console.log(`\n| Simulated file | ms for ${USUAL_S} s | ms for ten times that | Ratio |\n| --- | --: | --: | --: |`);
  for (const input of [...TEXT_INPUTS, ...BINARY_INPUTS].filter(({ needsFfmpeg }) => hasFfmpeg || !needsFfmpeg)) {
    const [usual, long] = [await readingMs(scratch, input, USUAL_S), await readingMs(scratch, input, 10 * USUAL_S)];
    console.log(`| ${input.name} | ${usual.toFixed(0)} | ${long.toFixed(0)} | ${(long / usual).toFixed(1)} |`);
  }
}
