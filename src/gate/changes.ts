import { mean, median } from "../dsp/statistics.js";
import type { SavedRecord, SavedResult } from "../evaluation/read-report.js";
import { badness, METRIC_KEYS, METRICS, type MetricKey, stored } from "../scoring/metrics.js";
import { about, entriesOf, type Finding, type FindingKind, type GateOptions, type MetricValues } from "./verdict.js";

/** In each metric's own unit: how far the figure over all records may worsen, and how far one record may. */
const DEFAULT_TOLERANCE: MetricValues = { aae: 0.05, mae: 0.05, maeHeld: 0.05, coverage: 0.5, f1: 0.05 };
const DEFAULT_RECORD_TOLERANCE: MetricValues = { aae: 0.5, mae: 0.5, maeHeld: 0.5, coverage: 5, f1: 1 };

/** An error without a tolerance is pointed out once it has grown by this share, and by its `noticeable` amount. */
const CLEAR_SHARE = 0.1;
const LISTED_RECORDS = 5;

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

type Pair = [old: SavedRecord, now: SavedRecord];

interface Row {
  id: string;
  before: number;
  after: number;
  worsening: number;
}

/** The records that have the metric on both sides, the most worsened first, and the ids of those that lost it. */
function rowsOf(metric: MetricKey, pairs: readonly Pair[]): { rows: Row[]; gone: string[] } {
  const rows: Row[] = [];
  const gone: string[] = [];
  for (const [old, { id, metrics }] of pairs) {
    const [before, after] = [old.metrics?.[metric] ?? null, metrics?.[metric] ?? null];
    if (before === null) continue;
    if (after === null) gone.push(id);
    else rows.push({ id, before, after, worsening: badness(metric, after) - badness(metric, before) });
  }
  return { rows: rows.sort((a, b) => b.worsening - a.worsening), gone };
}

/** The figure over all records before and after, and the words that name those that worsened most. */
function overall(metric: MetricKey, rows: readonly Row[]): { before: number; after: number; most: string } {
  const centre = METRICS[metric].headline === "mean" ? mean : median;
  const worst = rows.filter(({ worsening }) => worsening > 0).slice(0, LISTED_RECORDS);
  return {
    before: centre(rows.map((row) => row.before)),
    after: centre(rows.map((row) => row.after)),
    most: `; most on ${worst.map(({ id, before, after }) => `${id} (${signed(after - before)})`).join(", ")}`,
  };
}

function judgeMetric(metric: MetricKey, pairs: readonly Pair[], tolerance?: number, perRecord?: number): Finding[] {
  if (tolerance === undefined && perRecord === undefined) return [];
  const { rows, gone } = rowsOf(metric, pairs);
  const { before, after, most } = overall(metric, rows);
  return [
    ...gone.map(
      (id): Finding => ({
        kind: "missing",
        record: id,
        metric,
        message: `record ${id}: ${METRICS[metric].label} is gone`,
      }),
    ),
    ...(rows.length === 0 || tolerance === undefined ? [] : change(metric, null, before, after, tolerance, most)),
    ...(perRecord === undefined ? [] : rows.flatMap((row) => change(metric, row.id, row.before, row.after, perRecord))),
  ];
}

/** For a metric without a tolerance: a clear worsening or its loss, with the flag that would fail the gate on it. */
function unjudged(metric: MetricKey, pairs: readonly Pair[]): Finding[] {
  const { label, unit, headline, better, noticeable } = METRICS[metric];
  const { rows, gone } = rowsOf(metric, pairs);
  const { before, after, most } = overall(metric, rows);
  const least = Math.max(noticeable, better === "high" ? 0 : CLEAR_SHARE * Math.abs(before));
  const lost = `${label} is gone on ${gone.slice(0, LISTED_RECORDS).join(", ")}${gone.length > LISTED_RECORDS ? ", …" : ""}`;
  return [
    ...(stored(badness(metric, after) - badness(metric, before)) > least
      ? [`${headline} ${label} ${stored(before)} → ${stored(after)} ${unit}${most}`]
      : []),
    ...(gone.length > 0 ? [lost] : []),
  ].map((what) => ({
    kind: "unjudged",
    record: null,
    metric,
    message: `${what}. To judge it: --tolerance ${metric}=${noticeable}`,
  }));
}

function compareMetrics(pairs: readonly Pair[], options: GateOptions): Finding[] {
  const tolerances = { ...DEFAULT_TOLERANCE, ...options.tolerance };
  const perRecord = { ...DEFAULT_RECORD_TOLERANCE, ...options.recordTolerance };
  const findings = METRIC_KEYS.flatMap((key) => judgeMetric(key, pairs, tolerances[key], perRecord[key]));
  // A constant delay moves aaeUnaligned and nothing else, and is no fault.
  const others = METRIC_KEYS.filter((key) => tolerances[key] === undefined && key !== "aaeUnaligned");
  const lacking = entriesOf({ ...options.tolerance, ...options.recordTolerance })
    .filter(([key]) => pairs.length > 0 && pairs.every(([old]) => (old.metrics?.[key] ?? null) === null))
    .map(([key]) => about("note", `the baseline has no ${key}, so its tolerance checks nothing`));
  return [...findings, ...others.flatMap((key) => unjudged(key, pairs)), ...lacking];
}

/**
 * Figures are compared over the records that both sides scored from the same samples, so an added record hides nothing.
 */
export function compareResult(
  old: SavedResult,
  now: SavedResult,
  options: GateOptions,
): { findings: Finding[]; shared: number } {
  const findings: Finding[] = [];
  const note = (kind: FindingKind, record: string, what: string): void =>
    void findings.push({ kind, record, metric: null, message: `record ${record} ${what}` });
  const before = new Map(old.records.map((record) => [record.id, record]));
  const pairs: Pair[] = [];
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

  if (old.methodDigest && now.methodDigest && old.methodDigest !== now.methodDigest) {
    findings.push(about("note", "the method changed: its code or answers are not the baseline's"));
  }
  const changes = compareMetrics(pairs, options);
  return {
    findings: [...findings, ...changes].sort((a, b) => Number(a.record !== null) - Number(b.record !== null)),
    shared,
  };
}
