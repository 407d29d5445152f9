import { renameSync } from "node:fs";
import { expect, inject, test } from "vitest";
import { BINARY_INPUTS } from "../../scripts/bench/binary-inputs.js";
import { ppgEval } from "../testing/command.js";
import { scratch } from "../testing/scratch.js";

const inputs = BINARY_INPUTS.filter(({ needsFfmpeg }) => !needsFfmpeg || inject("present").ffmpeg);

test.each(inputs)("$name gives its simulated pulse, whatever the file is called", async ({ write, flags = [] }) => {
  const written = await write(scratch(), 40);
  // A WFDB header is text, and so has no signature.
  const path = written.replace(/\.(?!hea)\w+$/, ".txt");
  renameSync(written, path);
  const { stdout } = await ppgEval(["analyze", path, ...flags, "--from-s", "15", "--algorithm", "erma", "--json"]);
  const { hrBpm, durationS, warnings } = JSON.parse(stdout);
  expect([Math.round(hrBpm), Math.round(durationS), warnings]).toEqual([72, 25, []]);
});
