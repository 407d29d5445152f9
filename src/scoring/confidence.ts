import type { EstimatedWindow } from "../core/estimate.js";
import { stored } from "./metrics.js";
import { GROSS_ERROR_BPM, meanOrNull, type WindowPair, windowsFor } from "./window-rates.js";

/** Where each band of confidence starts. The last runs to 1. */
const BAND_STARTS = [0, 0.25, 0.5, 0.75, 0.9];

/** For one record, by band: the reference windows that got a rate, their summed error, and the gross errors. */
export interface ConfidenceCounts {
  windows: number[];
  errorSumBpm: number[];
  gross: number[];
}

/** The windows of all records in one band of confidence. */
export interface ConfidenceBand {
  from: number;
  to: number;
  windows: number;
  /** Percent of the windows that got a rate. */
  share: number;
  mae: number | null;
  /** Percent of this band's windows. */
  grossErrors: number | null;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Whether the windows carry a confidence from 0 to 1, rather than an SQI or nothing. */
export function statesConfidence(windows: readonly EstimatedWindow[]): boolean {
  const isOther = ({ gate, sqi }: EstimatedWindow): boolean =>
    gate !== undefined || (sqi !== null && (sqi < 0 || sqi > 1));
  return windows.some(({ sqi }) => typeof sqi === "number") && !windows.some(isOther);
}

/** Over the windows that have a rate. */
export function meanConfidence(windows: readonly EstimatedWindow[]): number | null {
  return meanOrNull(windows.map(({ sqi, hrBpm }) => (hrBpm === null ? null : sqi)));
}

export function countByConfidence(
  windows: readonly EstimatedWindow[],
  pairs: readonly WindowPair[],
): ConfidenceCounts | undefined {
  if (!statesConfidence(windows)) return undefined;
  const errorsBpm = BAND_STARTS.map((): number[] => []);
  for (const pair of pairs) {
    if (pair.estimateBpm === null) continue;
    const confidence = meanConfidence(windowsFor(windows, pair)) ?? 0;
    errorsBpm[BAND_STARTS.findLastIndex((from) => confidence >= from)]!.push(
      Math.abs(pair.estimateBpm - pair.referenceBpm),
    );
  }
  return {
    windows: errorsBpm.map(({ length }) => length),
    errorSumBpm: errorsBpm.map((errors) => stored(sum(errors))),
    gross: errorsBpm.map((errors) => errors.filter((error) => error > GROSS_ERROR_BPM).length),
  };
}

export function errorByConfidence(records: readonly ConfidenceCounts[]): ConfidenceBand[] | null {
  const all = sum(records.flatMap(({ windows }) => windows));
  if (all === 0) return null;
  return BAND_STARTS.map((from, band) => {
    const total = (key: keyof ConfidenceCounts): number => sum(records.map((counts) => counts[key][band] ?? 0));
    const windows = total("windows");
    return {
      from,
      to: BAND_STARTS[band + 1] ?? 1,
      windows,
      share: stored((100 * windows) / all),
      mae: stored(total("errorSumBpm") / windows),
      grossErrors: stored((100 * total("gross")) / windows),
    };
  });
}
