import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { packageFile } from "../system/package.js";

interface Starter {
  /** Files of the package, the method first. */
  files: string[];
  /** What must be run before the method can be. */
  build: string[];
  /** Steps of the workflow that provide its language. */
  setUp: string[];
  ignored: string[];
}

export const STARTERS: Readonly<Record<string, Starter>> = {
  python: {
    files: ["starters/python/hr.py", "starters/python/hr.json"],
    build: [],
    setUp: [
      'uses: actions/setup-python@v5\n        with: { python-version: "3.12" }',
      "run: python -m pip install numpy scipy",
    ],
    ignored: [],
  },
  c: {
    files: ["starters/c/hr.c", "starters/c/hr.json", "starters/c/Makefile", "runtime/ppg_eval.h"],
    build: ["make"],
    setUp: [],
    ignored: ["/build/"],
  },
  js: { files: ["starters/js/hr.mjs", "starters/js/hr.json"], build: [], setUp: [], ignored: [] },
};

const SCORE = "run --dataset capnobase --download --algorithm hr.json";
export const MAKE_BASELINE = `${SCORE} --out baseline`;
export const RUN_GATE = `${SCORE} --baseline baseline/report.json`;

function workflow({ build, setUp }: Starter): string {
  const steps = [
    "uses: actions/checkout@v4",
    "uses: actions/setup-node@v4\n        with: { node-version: 22 }",
    "uses: actions/cache@v4\n        with: { path: datasets, key: ppg-eval-capnobase }",
    ...setUp,
    ...["npm ci", ...build].map((command) => `run: ${command}`),
    `run: npx --no-install ppg-eval ${RUN_GATE} --markdown "$GITHUB_STEP_SUMMARY"`,
  ];
  return `# Fails a change that makes the heart rate worse than in baseline/report.json, and names the records.
# It expects this folder to be the top of the repository, with ppg-eval among the dependencies in its package.json.
# To make the baseline, or to accept a change, run this and commit baseline/:
#   npx ppg-eval ${MAKE_BASELINE}
name: ppg-eval
on: [push, pull_request]
permissions:
  contents: read
jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
${steps.map((step) => `      - ${step}\n`).join("")}`;
}

/** The text of each file of a starter, by its path. */
export function starterFiles(starter: Starter): Record<string, string> {
  const copied = starter.files.map((path) => [basename(path), readFileSync(packageFile(path), "utf8")]);
  const ignored = ["/node_modules/", "/datasets/", "/reports/", ...starter.ignored];
  return {
    ...Object.fromEntries(copied),
    ".github/workflows/ppg-eval.yml": workflow(starter),
    ".gitignore": `${ignored.join("\n")}\n`,
  };
}
