// A user's own method on CapnoBase: a SciPy function beside a plain script, and the C starter against real time.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { openDataset } from "../../dist/index.js";

const RECORD_S = 480;
const DETECTOR = "scripts/bench/scipy_detector.py";

const succeeds = ([program, ...args]) => spawnSync(program, args, { stdio: "ignore" }).status === 0;

function skipped(reason) {
  console.error(`Skipping ${reason}.`);
  return [];
}

function pythonWorks({ run, dataDir }) {
  const python = process.env.PPG_EVAL_PYTHON || "python3";
  if (!succeeds([python, "-c", "import scipy, h5py"])) {
    return skipped("the Python plugin: set PPG_EVAL_PYTHON to an interpreter with SciPy and h5py");
  }
  const against = "a SciPy detector in a plain script";
  const command = run("run", "capnobase", "--algorithm", DETECTOR);
  return [
    { name: against, command: [python, DETECTOR, dataDir] },
    { name: "the same through the Python plugin, cold", command, cold: true, against },
    { name: "the same through the Python plugin, repeated", command, against },
  ];
}

function streamWorks({ cli, run, scratch, dataDir }) {
  const folder = join(scratch, "starter");
  if (!succeeds(cli("init", "c", folder)) || !succeeds(["make", "-C", folder])) {
    return skipped("the C starter: it needs make and a C compiler");
  }
  const command = run("run", "capnobase", "--algorithm", join(folder, "hr.json"));
  const signalS = RECORD_S * openDataset("capnobase", dataDir).records.length;
  return [{ name: "the C starter on capnobase, cold", command, cold: true, signalS }];
}

/** Works for `measure`. One with `signalS` is to be given as a multiple of real time. */
export function ownMethodWorks(bench) {
  return [...pythonWorks(bench), ...streamWorks(bench)];
}
