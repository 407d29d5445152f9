import { type Beat, beatsAt } from "../core/estimate.js";
import type { Reference } from "../core/reference.js";
import { mergeSpans, type Span } from "../core/spans.js";
import {
  HRV_KEYS,
  type Hrv,
  type HrvFindings,
  type HrvKey,
  type Intervals,
  intervalsOf,
  LEAST_HRV,
  mapHrv,
  measureHrv,
} from "./hrv.js";
import { type Metrics, stored } from "./metrics.js";

/** Both values, and 100 · (PPG − reference) / reference; for pNN50, which is often 0, their difference. */
export type HrvComparison = { [Key in HrvKey]: { ppg: Hrv[Key]; reference: Hrv[Key]; error: number | null } };

export interface HrvSide extends HrvFindings {
  intervals: Intervals;
}

const artifactsOf = ({ heartbeats, pulseLabels }: Reference): Span[] =>
  heartbeats ? mergeSpans([...heartbeats.excluded, ...(pulseLabels?.excluded ?? [])]) : [];

function sideOf(intervals: Intervals, beats?: readonly Beat[]): HrvSide {
  return { intervals, ...measureHrv(intervals, beats) };
}

export function ppgSide(beats: readonly Beat[], reference: Reference, align?: (timeS: number) => number): HrvSide {
  return sideOf(intervalsOf(beats, artifactsOf(reference), align), beats);
}

export function referenceSide(reference: Reference): HrvSide {
  if (reference.noHrv) return { intervals: [], hrv: null, reason: "it is not in sinus rhythm", spectrum: null };
  if (!reference.heartbeats) return sideOf(reference.intervalsMs ?? []);
  const beats = beatsAt(reference.heartbeats.timesS);
  return sideOf(intervalsOf(beats, artifactsOf(reference)), beats);
}

function signedError(key: HrvKey, ppg: number | null, reference: number | null): number | null {
  if (ppg === null || reference === null) return null;
  if (key === "pnn50") return ppg - reference;
  return reference < LEAST_HRV ? null : (100 * (ppg - reference)) / reference;
}

export function compareHrv(ppg: Hrv | null, reference: Hrv | null): HrvComparison | null {
  if (!ppg || !reference) return null;
  return mapHrv((key) => ({
    ppg: stored(ppg[key]),
    reference: stored(reference[key]),
    error: stored(signedError(key, ppg[key], reference[key])),
  })) as HrvComparison;
}

export function hrvErrors(comparison: HrvComparison | null): Partial<Metrics> {
  const size = (error: number | null = null): number | null => error && Math.abs(error);
  return Object.fromEntries(HRV_KEYS.map((key) => [`${key}Error`, size(comparison?.[key].error)]));
}
