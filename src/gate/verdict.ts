import type { SavedResult } from "../evaluation/read-report.js";
import type { MetricKey } from "../scoring/metrics.js";

export type MetricValues = Partial<Record<MetricKey, number>>;

export interface GatedReport {
  protocol?: number;
  results: SavedResult[];
}

export interface GateOptions {
  baseline?: GatedReport;
  /** Absolute limits on the figure over all records. */
  max?: MetricValues;
  min?: MetricValues;
  /** These change or add to the defaults. */
  tolerance?: MetricValues;
  recordTolerance?: MetricValues;
}

/** "different-data" is no regression, but it is no pass either. "unjudged" got worse, but has no tolerance. */
export type FindingKind =
  "worse" | "failed" | "missing" | "limit" | "different-data" | "improved" | "new" | "unjudged" | "note";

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
  /** What holds for the whole comparison. */
  notes: string[];
  results: { dataset: string; algorithm: string; partial: boolean; status: GateStatus; findings: Finding[] }[];
}

const FATAL: readonly FindingKind[] = ["worse", "failed", "missing", "limit"];

export const isFatal = ({ kind }: Finding): boolean => FATAL.includes(kind);

export function statusOf(findings: readonly Finding[]): GateStatus {
  if (findings.some(isFatal)) return "failed";
  return findings.some(({ kind }) => kind === "different-data") ? "different-data" : "passed";
}

export const entriesOf = (values: MetricValues = {}): [MetricKey, number][] =>
  Object.entries(values) as [MetricKey, number][];

export const about = (kind: FindingKind, message: string): Finding => ({ kind, record: null, metric: null, message });
