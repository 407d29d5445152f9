import { InputError } from "../core/errors.js";
import { lookUp } from "../core/names.js";
import { mean, median } from "../dsp/statistics.js";
import type { SavedRecord, SavedResult } from "../evaluation/schema.js";
import { badness, METRICS, type MetricKey } from "../scoring/metrics.js";
import { stored } from "../scoring/score.js";

export type MetricValues = Partial<Record<MetricKey, number>>;

/** In each metric's own unit: how far the figure over all records may worsen, and how far one record may. */
const DEFAULT_TOLERANCE: MetricValues = { aae: 0.05, mae: 0.05, maeHeld: 0.05, coverage: 0.5, f1: 0.05 };
const DEFAULT_RECORD_TOLERANCE: MetricValues = { aae: 0.5, mae: 0.5, maeHeld: 0.5, coverage: 5, f1: 1 };

const LISTED_RECORDS = 5;

export interface GateOptions {
  baseline?: { results: SavedResult[] };
  /** Absolute limits on the figure over all records. */
  max?: MetricValues;
  min?: MetricValues;
  /** These change or add to the defaults. */
  tolerance?: MetricValues;
  recordTolerance?: MetricValues;
}

/** "different-data" is no regression, but it is no pass either. */
export type FindingKind = "worse" | "failed" | "missing" | "limit" | "different-data" | "improved" | "new";

export interface Finding {
  kind: FindingKind;
  /** Null for a finding about all records. */
  record: string | null;
  metric: MetricKey | null;
  message: string;
}

export type GateStatus = "passed" | "failed" | "different-data";

export interface GateVerdict {
  status: GateStatus;
  results: { dataset: string; algorithm: string; partial: boolean; status: GateStatus; findings: Finding[] }[];
}

const FATAL: readonly FindingKind[] = ["worse", "failed", "missing", "limit"];

export const isFatal = ({ kind }: Finding): boolean => FATAL.includes(kind);

function statusOf(findings: readonly Finding[]): GateStatus {
  if (findings.some(isFatal)) return "failed";
  return findings.some(({ kind }) => kind === "different-data") ? "different-data" : "passed";
}

const entriesOf = (values: MetricValues = {}): [MetricKey, number][] => Object.entries(values) as [MetricKey, number][];
const signed = (value: number): string => `${value > 0 ? "+" : ""}${stored(value)}`;

/** A change beyond the tolerance, either way. */
function change(
  metric: MetricKey,
  record: string | null,
  before: number,
  after: number,
  tolerance: number,
  note = "",
): Finding[] {
  const worsening = stored(badness(metric, after) - badness(metric, before));
  if (Math.abs(worsening) <= tolerance) return [];
  const { label, unit, headline } = METRICS[metric];
  const subject = record === null ? `${headline} ${label}` : `record ${record}: ${label}`;
  const amount = `${signed(after - before)}${worsening > 0 ? `, tolerance ${tolerance}` : ""}`;
  const message = `${subject} ${stored(before)} → ${stored(after)} ${unit} (${amount})${worsening > 0 ? note : ""}`;
  return [{ kind: worsening > 0 ? "worse" : "improved", record, metric, message }];
}

function compareMetric(
  metric: MetricKey,
  pairs: readonly [SavedRecord, SavedRecord][],
  overall?: number,
  perRecord?: number,
): Finding[] {
  const findings: Finding[] = [];
  const rows: { id: string; before: number; after: number; worsening: number }[] = [];
  for (const [old, { id, metrics }] of pairs) {
    const [before, after] = [old.metrics?.[metric] ?? null, metrics?.[metric] ?? null];
    if (before === null) continue;
    if (after === null) {
      findings.push({ kind: "missing", record: id, metric, message: `record ${id}: ${METRICS[metric].label} is gone` });
    } else rows.push({ id, before, after, worsening: badness(metric, after) - badness(metric, before) });
  }
  rows.sort((a, b) => b.worsening - a.worsening);
  if (rows.length > 0 && overall !== undefined) {
    const centre = METRICS[metric].headline === "mean" ? mean : median;
    const worst = rows.filter(({ worsening }) => worsening > 0).slice(0, LISTED_RECORDS);
    const note = `; most on ${worst.map(({ id, before, after }) => `${id} (${signed(after - before)})`).join(", ")}`;
    findings.push(
      ...change(
        metric,
        null,
        centre(rows.map((row) => row.before)),
        centre(rows.map((row) => row.after)),
        overall,
        note,
      ),
    );
  }
  return [
    ...findings,
    ...(perRecord === undefined ? [] : rows.flatMap((row) => change(metric, row.id, row.before, row.after, perRecord))),
  ];
}

/**
 * Figures are compared over the records that both sides scored from the same samples, so an added record hides nothing.
 */
function compareResult(
  old: SavedResult,
  now: SavedResult,
  options: GateOptions,
): { findings: Finding[]; shared: number } {
  const findings: Finding[] = [];
  const note = (kind: FindingKind, record: string, what: string): void =>
    void findings.push({ kind, record, metric: null, message: `record ${record} ${what}` });
  const before = new Map(old.records.map((record) => [record.id, record]));
  const pairs: [SavedRecord, SavedRecord][] = [];
  let shared = 0;
  for (const record of now.records) {
    const earlier = before.get(record.id);
    before.delete(record.id);
    if (earlier?.status === "ok") shared++;
    const differs = (key: "fingerprint" | "referenceFingerprint"): boolean =>
      Boolean(earlier?.[key] && record[key] && earlier[key] !== record[key]);
    if (differs("fingerprint") || differs("referenceFingerprint")) {
      note(
        "different-data",
        record.id,
        `is different data: its ${differs("fingerprint") ? "signal" : "reference"} is not the baseline's`,
      );
    } else if (record.status === "failed") {
      if (earlier?.status !== "failed") note("failed", record.id, `now fails: ${record.error}`);
    } else if (!earlier) note("new", record.id, "is not in the baseline");
    else if (earlier.status === "failed") note("improved", record.id, "failed in the baseline and is now scored");
    else pairs.push([earlier, record]);
  }
  for (const id of before.keys()) note("missing", id, "is missing");

  const overall = { ...DEFAULT_TOLERANCE, ...options.tolerance };
  const perRecord = { ...DEFAULT_RECORD_TOLERANCE, ...options.recordTolerance };
  const changes = entriesOf({ ...overall, ...perRecord }).flatMap(([metric]) =>
    compareMetric(metric, pairs, overall[metric], perRecord[metric]),
  );
  return {
    findings: [...findings, ...changes].sort((a, b) => Number(a.record !== null) - Number(b.record !== null)),
    shared,
  };
}

function checkLimits(result: SavedResult, { max, min }: GateOptions, hasBaseline: boolean): Finding[] {
  const limits = [
    ...entriesOf(max).map((limit) => [1, ...limit] as const),
    ...entriesOf(min).map((limit) => [-1, ...limit] as const),
  ];
  const findings = limits.flatMap(([sign, metric, limit]): Finding[] => {
    const { label, unit, headline, better } = METRICS[metric];
    const figure = result.summary.metrics[metric]?.[headline];
    if (typeof figure !== "number") {
      throw new InputError(
        `${result.algorithm} on ${result.dataset} has no ${metric}, so a limit on it cannot be checked. Drop the limit, or that result.`,
      );
    }
    const value = better === "near-zero" && sign > 0 ? Math.abs(figure) : figure;
    if (sign * (value - limit) <= 0) return [];
    return [
      {
        kind: "limit",
        record: null,
        metric,
        message: `${headline} ${label} ${figure} ${unit} is ${sign > 0 ? "above" : "below"} the limit of ${limit}`,
      },
    ];
  });
  // A failed record is left out of the errors, so it could carry a method under its limit. A baseline judges failures
  // itself.
  const failed = limits.length > 0 && !hasBaseline ? result.records.filter(({ status }) => status === "failed") : [];
  return [
    ...findings,
    ...failed.map(
      ({ id, error }): Finding => ({
        kind: "failed",
        record: id,
        metric: null,
        message: `record ${id} fails: ${error}`,
      }),
    ),
  ];
}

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
export function gate(report: { results: SavedResult[] }, options: GateOptions): GateVerdict {
  checkGateOptions(options);
  const baseline = options.baseline?.results ?? [];
  const twinIn = (results: readonly SavedResult[], { dataset, algorithm }: SavedResult): SavedResult | undefined =>
    results.find((other) => other.dataset === dataset && other.algorithm === algorithm);
  const about = (kind: FindingKind, message: string): Finding[] => [{ kind, record: null, metric: null, message }];
  let shared = 0;

  const judged = report.results.map((result) => {
    const old = twinIn(baseline, result);
    const compared = old && compareResult(old, result, options);
    shared += compared?.shared ?? 0;
    const changes = compared?.findings ?? (options.baseline ? about("new", "is not in the baseline") : []);
    return { result, findings: [...checkLimits(result, options, old !== undefined), ...changes] };
  });
  const gone = baseline
    .filter((old) => !twinIn(report.results, old))
    .map((result) => ({ result, findings: about("missing", "is in the baseline but missing from the report") }));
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
  return { status: statusOf(results.flatMap(({ findings }) => findings)), results };
}
