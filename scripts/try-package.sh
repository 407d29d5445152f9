#!/usr/bin/env bash
# Installs the packed package in an empty folder, and uses its command, its library, its types and its starters.
# The starters need CapnoBase, from the archive given as the argument or from PPG_EVAL_DATA. It is never downloaded.
set -euo pipefail
project=$PWD
data=$(realpath -m "${PPG_EVAL_DATA:-datasets}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

npm pack --silent --pack-destination "$scratch" >/dev/null
cd "$scratch"
echo '{ "type": "module", "private": true }' >package.json
npm install --silent --no-audit --no-fund ./ppg-eval-*.tgz
npx ppg-eval run --algorithm erma --html

cat >use.ts <<'TS'
import { type Detector, evaluate, openDataset, presetConfig, type Report } from "ppg-eval";

export const detector: Detector = ({ samples, fs }) => ({ beats: [samples.length / fs] });
// @ts-expect-error A detector is not told the reference.
export const cheat: Detector = ({ reference }) => reference;
export const report: Report = await evaluate([openDataset("synthetic")], [presetConfig("fft")]);
if (report.results[0]?.summary.failed !== 0) throw new Error("a record failed");
TS
"$project/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
node use.js

# Follows the commands that init prints, then makes the method worse by the edit in $3, which the gate must catch.
try_starter() (
  printed=$(npx ppg-eval init "$1" "my $1")
  eval "$(sed -n '/^Then/q; s/^  //p' <<<"$printed")"
  gate=$(sed -n '/^Then/,$s/^  //p' <<<"$printed")
  bash -ec "$gate" >/dev/null
  sed -i "$3" "$2"
  status=0
  GITHUB_STEP_SUMMARY=summary.md bash -ec "$gate"' --markdown "$GITHUB_STEP_SUMMARY"' >gate.txt || status=$?
  if [ "$status" != 1 ] || ! grep -q 0009 gate.txt || ! grep -q 'method changed' summary.md; then
    cat gate.txt
    echo "The gate did not catch a worse $1 starter (exit code $status)." >&2
    exit 1
  fi
)

export PPG_EVAL_DATA=$data
if [ -n "${1:-}" ]; then
  PPG_EVAL_DATA=$scratch/datasets
  npx ppg-eval datasets fetch capnobase --from "$1"
  npx ppg-eval run --dataset capnobase --algorithm fractional
fi
if npx ppg-eval run --dataset capnobase --algorithm guess </dev/null >/dev/null 2>&1; then
  try_starter python hr.py 's/> refractory_s)/> 3 * refractory_s)/'
  try_starter js hr.mjs 's/> refractoryS)/> 3 * refractoryS)/'
  try_starter c hr.c 's/(int64_t)refractory_ms \*/(int64_t)refractory_ms * 3 */'
else
  echo "CapnoBase is not here, so the starters were not tried."
fi
echo "The packed package works."
