import type { Estimate } from "../core/estimate.js";
import type { ReferenceWindow } from "../core/reference.js";
import { stored } from "./metrics.js";
import { meanOrNull, windowsFor } from "./window-rates.js";

const COVERAGE_LEVELS = [100, 95, 90, 80, 70, 60, 50];

/** For one record: how many reference windows it has, and the SQI margin and ungated error of each that has a rate. */
export interface QualityPoints {
  windows: number;
  margins: ArrayLike<number>;
  errors: ArrayLike<number>;
}

export interface CoverageLevel {
  /** Percent of the dataset's reference windows asked for, and kept; the second is lower where too few have a rate. */
  target: number;
  coverage: number;
  /** Mean over the records that keep any window, and how many those are. */
  mae: number | null;
  records: number;
}

/** Null for a method without an SQI. */
export function qualityPoints(estimate: Estimate, reference: readonly ReferenceWindow[]): QualityPoints | null {
  if (!estimate.windows.some((window) => window.gate)) return null;
  const rated = reference.filter((window) => window.hrBpm !== null);
  const margins: number[] = [];
  const errors: number[] = [];
  for (const window of rated) {
    const gates = windowsFor(estimate.windows, window).flatMap(({ gate }) => gate ?? []);
    const hrBpm = meanOrNull(gates.map((gate) => gate.hrBpm));
    if (hrBpm === null) continue;
    margins.push(meanOrNull(gates.map((gate) => gate.margin))!);
    errors.push(Math.abs(hrBpm - window.hrBpm!));
  }
  return { windows: rated.length, margins: new Float32Array(margins), errors: new Float32Array(errors) };
}

/** The error when one threshold for the whole dataset keeps the best so many percent of its windows. */
export function errorAtEqualCoverage(records: readonly QualityPoints[]): CoverageLevel[] {
  const total = records.reduce((sum, record) => sum + record.windows, 0);
  const best = new Float64Array(records.flatMap(({ margins }) => Array.from(margins))).sort().reverse();
  if (best.length === 0) return [];
  return COVERAGE_LEVELS.map((target) => {
    const threshold = best[Math.min(best.length, Math.ceil((target * total) / 100)) - 1]!;
    const kept = records.map(({ margins, errors }) => Array.from(errors).filter((_, i) => margins[i]! >= threshold));
    return {
      target,
      coverage: stored((100 * kept.reduce((sum, errors) => sum + errors.length, 0)) / total),
      mae: stored(meanOrNull(kept.map(meanOrNull))),
      records: kept.filter((errors) => errors.length > 0).length,
    };
  });
}
