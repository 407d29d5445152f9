// Runs every preset on each dataset that is on disk: to refresh reports/, or with --gate to check against it.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

/** A method may give up on a hard record. The report lists that, and the gate fails if it is new. */
const FINISHED = [0, 3];

const ppgEval = (args, stdio) => spawnSync(process.execPath, ["bin/ppg-eval.js", ...args], { stdio, encoding: "utf8" });
const recordsIn = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, "utf8")).results[0].summary.records : 0);
const gating = process.argv.includes("--gate");

for (const { name, recordsOnDisk } of JSON.parse(ppgEval(["datasets", "list", "--json"], "pipe").stdout)) {
  const [kept, latest] = [`reports/${name}`, `reports/latest/${name}`];
  if (recordsOnDisk === 0) {
    console.log(`${name} is not on disk, so it was not ${gating ? "gated" : "refreshed"}.`);
  } else if (!gating && recordsOnDisk < recordsIn(`${kept}/report.json`)) {
    console.error(
      `${name} has fewer records on disk than in ${kept}, so the baseline would lose some. Fetch all of it.`,
    );
    process.exitCode = 1;
  } else {
    const verdict = ["--markdown", `${latest}/gate.md`, "--junit", `${latest}/gate.xml`];
    const args = gating ? ["--out", latest, "--baseline", `${kept}/report.json`, ...verdict] : ["--out", kept];
    const { status } = ppgEval(["run", "--dataset", name, ...args], "inherit");
    if (!FINISHED.includes(status)) process.exitCode = status ?? 1;
  }
}
