import type { Config } from "../algorithms/config/config.js";
import type { PublishedFigure } from "../algorithms/presets.js";
import type { Perturbation } from "../comparison/perturb.js";
import type { Origin } from "../core/reference.js";
import { type CoverageLevel, errorAtEqualCoverage, type QualityPoints } from "../scoring/equal-coverage.js";
import { type MetricKey, type Metrics, mapMetrics } from "../scoring/metrics.js";
import type { HrvComparison, ReferenceCoverage } from "../scoring/score.js";
import { type MetricSummary, summarize } from "../scoring/summary.js";

interface RecordBase {
  id: string;
  /** Of the decoded PPG before any perturbation; null if it could not be read. */
  fingerprint: string | null;
  metrics: Metrics;
}

export interface ScoredRecord extends RecordBase, Partial<Origin> {
  status: "ok";
  referenceCoverage: ReferenceCoverage;
  lagS: number | null;
  limitsBpm: [number, number] | null;
  hrv: HrvComparison | null;
}

export interface FailedRecord extends RecordBase {
  status: "failed";
  error: string;
}

export type RecordResult = ScoredRecord | FailedRecord;

/** What a result is of. */
export interface ResultHead {
  dataset: string;
  algorithm: string;
  config: Config;
  choices: Record<string, string>;
  perturbation: Perturbation | null;
  simulated: boolean;
  expectedRecords: number;
  published: PublishedFigure[];
}

export interface Result extends ResultHead {
  /** Fewer records than the publisher has. */
  partial: boolean;
  summary: {
    records: number;
    failed: number;
    metrics: Record<MetricKey, MetricSummary | null>;
    /** Null without an SQI. */
    equalCoverage: CoverageLevel[] | null;
  };
  records: RecordResult[];
}

/** The HRV of a dataset's own pulse labels against its ECG. */
export interface LabelHrv {
  dataset: string;
  id: string;
  hrv: HrvComparison;
}

/** A record's result, with what a summary needs beyond it. */
export interface Outcome {
  record: RecordResult;
  quality: QualityPoints | null;
}

export function summarizeResult(head: ResultHead, outcomes: readonly Outcome[]): Result {
  const { dataset, algorithm, config, choices, perturbation, simulated, expectedRecords, published } = head;
  const records = outcomes.map(({ record }) => record);
  const scored = records.filter(({ status }) => status === "ok");
  // A failure's zeros count only towards metrics that this method and dataset have at all.
  const applies = (key: MetricKey): boolean =>
    scored.length === 0 || scored.some(({ metrics }) => metrics[key] !== null);
  const quality = outcomes.flatMap((outcome) => outcome.quality ?? []);
  const summary = {
    records: records.length,
    failed: records.length - scored.length,
    metrics: mapMetrics((key) => summarize(key, applies(key) ? records.map(({ metrics }) => metrics[key]) : [])),
    equalCoverage: quality.length > 0 ? errorAtEqualCoverage(quality) : null,
  };
  const partial = records.length < expectedRecords;
  return {
    dataset,
    algorithm,
    simulated,
    partial,
    expectedRecords,
    choices,
    perturbation,
    published,
    config,
    summary,
    records,
  };
}
