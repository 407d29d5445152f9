import { type Beat, beatsAt } from "../core/estimate.js";
import type { Reference, ReferenceBeats } from "../core/reference.js";
import { intervalError, matchBeats } from "./beat-matching.js";
import { type BeatVerdicts, detectionMetrics, judgeBeats, latencyS } from "./beat-verdicts.js";
import { compareHrv, type HrvComparison, type HrvSide, hrvErrors, ppgSide, referenceSide } from "./hrv-comparison.js";
import { type Alignment, lessLag, withMovingLag, withOneLag } from "./lag.js";
import type { Metrics } from "./metrics.js";

/** The method's beats against each list of beats that the reference has. */
export type Alignments = Partial<Record<"beats" | "heartbeats", Alignment>>;

export interface BeatScore {
  metrics: Partial<Metrics>;
  verdicts?: BeatVerdicts;
  hrv: HrvComparison | null;
  sides: { ppg: HrvSide; reference: HrvSide };
}

/** With a lag that may move, and with one lag for the whole record. */
export function alignBeats(beats: readonly Beat[], reference: Reference): { moving: Alignments; fixed: Alignments } {
  const align = (list?: ReferenceBeats): Alignment[] => {
    if (!list) return [];
    const whole = matchBeats(beats, list);
    return [withMovingLag(beats, list, whole), withOneLag(whole)];
  };
  const pulses = align(reference.beats);
  const hearts = reference.heartbeats === reference.beats ? pulses : align(reference.heartbeats);
  return { moving: { beats: pulses[0], heartbeats: hearts[0] }, fixed: { beats: pulses[1], heartbeats: hearts[1] } };
}

export function scoreBeats(
  beats: readonly Beat[],
  reference: Reference,
  aligned: Alignments,
  durationS: number,
  truth: HrvSide = referenceSide(reference),
): BeatScore {
  const metrics: Partial<Metrics> = {};
  let verdicts: BeatVerdicts | undefined;
  if (reference.beats && aligned.beats) {
    verdicts = judgeBeats(beats, reference.beats, aligned.beats, durationS);
    Object.assign(metrics, detectionMetrics(verdicts), { latencyS: latencyS(beats, reference.beats, aligned.beats) });
  }
  const { heartbeats } = aligned;
  if (reference.heartbeats && heartbeats) {
    const errorS = intervalError(beats, reference.heartbeats)(heartbeats.partners);
    metrics.nniMae = errorS && 1000 * errorS;
  }
  const sides = {
    ppg: ppgSide(beats, reference, heartbeats && ((timeS) => lessLag(heartbeats, timeS))),
    reference: truth,
  };
  const hrv = compareHrv(sides.ppg.hrv, sides.reference.hrv);
  return { metrics: { ...metrics, ...hrvErrors(hrv) }, verdicts, hrv, sides };
}

/** The lag to the beats at which the reference's rates are stamped. Rates that are not beat by beat have none. */
export function alignmentForRates(
  beats: readonly Beat[],
  reference: Reference,
  aligned: Alignments,
): Alignment | undefined {
  const { rates = [], heartbeats } = reference;
  const most = (holds: (index: number) => boolean): boolean =>
    rates.filter((_, i) => holds(i)).length > rates.length / 2;
  if (heartbeats && reference.beats !== heartbeats && reference.beats !== reference.pulseLabels) {
    const heartsS = new Set(heartbeats.timesS);
    if (most((i) => heartsS.has(rates[i]!.timeS))) return aligned.heartbeats;
  }
  if (aligned.beats ?? aligned.heartbeats) return aligned.beats ?? aligned.heartbeats;
  const timesS = rates.map(({ timeS }) => timeS);
  const isBeatWise = most((i) => Math.abs((rates[i]!.hrBpm * (timesS[i]! - timesS[i - 1]!)) / 60 - 1) < 0.01);
  return isBeatWise ? alignBeats(beats, { beats: { timesS, excluded: [] } }).moving.beats : undefined;
}

/** The HRV error of the dataset's own pulse labels: how far perfect peak picking is from the ECG. */
export function labelYardstick(
  { pulseLabels, heartbeats }: Reference,
  durationS: number,
  truth: HrvSide,
): HrvComparison | null {
  if (!pulseLabels) return null;
  const [beats, reference] = [beatsAt(pulseLabels.timesS), { pulseLabels, heartbeats }];
  return scoreBeats(beats, reference, alignBeats(beats, reference).moving, durationS, truth).hrv;
}
