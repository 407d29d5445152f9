import { InputError } from "../core/errors.js";
import { lookUp } from "../core/names.js";
import type { SavedResult } from "../evaluation/read-report.js";
import { METRICS } from "../scoring/metrics.js";
import { compareResult } from "./changes.js";
import { checkLimits } from "./limits.js";
import { likeWithLike } from "./protocols.js";
import {
  about,
  entriesOf,
  type Finding,
  type GatedReport,
  type GateOptions,
  type GateVerdict,
  statusOf,
} from "./verdict.js";

const isGuess = ({ algorithm, choices }: SavedResult): boolean => (choices?.algorithm ?? algorithm) === "guess";

/** Refuses options that could not check anything. */
export function checkGateOptions({ baseline, max, min, tolerance, recordTolerance }: GateOptions): void {
  for (const [metric, value] of [max, min, tolerance, recordTolerance].flatMap(entriesOf)) {
    lookUp("metric", metric, METRICS);
    if (!Number.isFinite(value)) throw new InputError(`the limit or tolerance of ${metric} must be a number.`);
  }
  if ([tolerance, recordTolerance].flatMap(entriesOf).some(([, value]) => value < 0)) {
    throw new InputError("a tolerance cannot be negative.");
  }
  if (!baseline && [max, min].flatMap(entriesOf).length === 0) {
    throw new InputError("there is nothing to check. Give --baseline, --max or --min.");
  }
}

/** Judges a report against a baseline, absolute limits, or both. Throws where that would check nothing. */
export function gate(report: GatedReport, options: GateOptions): GateVerdict {
  if (!Array.isArray(report?.results) || !options || (options.baseline && !Array.isArray(options.baseline.results))) {
    throw new InputError("gate takes a report and options, with each report as evaluate or readReport returns it.");
  }
  checkGateOptions(options);
  const { now, old: baseline, notes } = likeWithLike(report, options.baseline ?? { ...report, results: [] });
  const twinIn = (results: readonly SavedResult[], { dataset, algorithm }: SavedResult): SavedResult | undefined =>
    results.find((other) => other.dataset === dataset && other.algorithm === algorithm);
  const hasLimits = [options.max, options.min].flatMap(entriesOf).length > 0;
  let shared = 0;

  const judged = now.map((result) => {
    const old = twinIn(baseline, result);
    const compared = old && compareResult(old, result, options);
    shared += compared?.shared ?? 0;
    const changes = compared?.findings ?? (options.baseline ? [about("new", "is not in the baseline")] : []);
    const limits: Finding[] =
      hasLimits && isGuess(result) && !now.every(isGuess)
        ? [about("note", "limits do not apply to it: it is only the mark to beat")]
        : checkLimits(result, options, old !== undefined);
    return { result, findings: [...limits, ...changes] };
  });
  const gone = baseline
    .filter((old) => !twinIn(report.results, old))
    .map((result) => ({ result, findings: [about("missing", "is in the baseline but missing from the report")] }));
  if (options.baseline && shared === 0) {
    const list = (results: readonly SavedResult[]): string =>
      results
        .slice(0, 4)
        .map(({ dataset, algorithm }) => `${algorithm} on ${dataset}`)
        .join(", ");
    throw new InputError(
      `the report (${list(report.results)}) and the baseline (${list(baseline)}) have nothing in common to compare. Run the baseline's datasets, methods and records.`,
    );
  }
  const results = [...judged, ...gone].map(({ result: { dataset, algorithm, partial = false }, findings }) => ({
    dataset,
    algorithm,
    partial,
    status: statusOf(findings),
    findings,
  }));
  return { status: statusOf(results.flatMap(({ findings }) => findings)), notes, results };
}
