import { basename } from "node:path";
import type { Config } from "../algorithms/config/config.js";
import { checkConfig } from "../algorithms/config/resolve.js";
import { type Attempt, shortestS } from "../algorithms/pipeline/estimate.js";
import { type Estimate, rateFromBeats } from "../core/estimate.js";
import { durationS as durationOf } from "../core/signal.js";
import { coveredS, type Span } from "../core/spans.js";
import { mean, median, round } from "../dsp/statistics.js";
import { whyNoRate } from "../evaluation/score-group.js";
import { checkUserCode } from "../plugins/load-config.js";
import { type ReadChoices, type ReadOptions, readRecording, type UserRecording } from "../recordings/read-recording.js";
import { meanConfidence, statesConfidence } from "../scoring/confidence.js";
import {
  HRV_METHOD,
  type Hrv,
  type Intervals,
  intervalsOf,
  mapHrv,
  measureHrv,
  normalIntervals,
} from "../scoring/hrv.js";
import { stored } from "../scoring/metrics.js";
import { Estimator } from "./estimator.js";

/** A rhythm is irregular if the HRV rule drops this share of its intervals, or they usually change by this share. */
const IRREGULAR_SHARE = 0.11;
const MIN_INTERVALS_FOR_RHYTHM = 8;
const LOW_COVERAGE = 50;
const LOW_CONFIDENCE = 0.6;
const LISTED_GAPS = 3;

export interface Analysis {
  file: string;
  algorithm: string;
  fs: number;
  durationS: number;
  /** Null with a `reason`. */
  hrBpm: number | null;
  reason: string | null;
  /** The mean over the windows that have a rate, from 0 to 1; null if the method states none. */
  confidence: number | null;
  /** The rate should not be taken at its word; a warning says why. */
  doubtful: boolean;
  /** Percent of the windows that have a rate. */
  coverage: number;
  /** Seconds. */
  beats: number[];
  /** The interval that ends at each beat; null at the start and after a gap. */
  intervalsMs: (number | null)[];
  windows: (Span & { hrBpm: number | null; sqi: number | null })[];
  hrv: Hrv | null;
  /** Why HRV, or a part of it, is null. */
  hrvReason: string | null;
  hrvMethod: string;
  gaps: Span[];
  input: ReadChoices & { frames: number | null; rejectedFrames: number | null };
  config: Config;
  warnings: string[];
}

/** An analysis with what it was made from, for exports and plots. */
export interface DetailedAnalysis {
  analysis: Analysis;
  recording: UserRecording;
  estimate: Estimate;
  intervals: Intervals;
}

function overallRate({ windows, beats, rateFrom }: Estimate, config: Config, durationS: number): number | null {
  const rates = windows.flatMap(({ hrBpm }) => hrBpm ?? []);
  if (rates.length === 0) return null;
  if (config.window.overall === "trimmed-rounded") {
    return Math.round(mean(rates.length > 2 ? rates.slice(1, -1) : rates));
  }
  return rateFrom === "beats" ? rateFromBeats(beats, { startS: 0, endS: durationS }) : mean(rates);
}

function isIrregular(intervals: Intervals): boolean {
  const known = intervals.filter((ms) => ms !== null);
  if (known.length < MIN_INTERVALS_FOR_RHYTHM) return false;
  const dropped = 1 - normalIntervals(intervals).filter((ms) => ms !== null).length / known.length;
  const change = median(known.slice(1).map((ms, i) => Math.abs(ms - known[i]!) / ms));
  return Math.max(dropped, change) > IRREGULAR_SHARE;
}

function gapWarning(gaps: readonly Span[], durationS: number): string[] {
  if (gaps.length === 0) return [];
  const listed = gaps.slice(0, LISTED_GAPS).map(({ startS, endS }) => `${round(startS, 3)}–${round(endS, 3)} s`);
  const count = gaps.length === 1 ? "1 gap" : `${gaps.length} gaps`;
  const more = gaps.length > LISTED_GAPS ? ", …" : "";
  return [
    `${count} of missing or flat signal, ${coveredS(gaps, durationS).toFixed(2)} s in all: ${listed.join(", ")}${more}.`,
  ];
}

function doubtsAbout(coverage: number, confidence: number | null): string[] {
  return [
    ...(coverage < LOW_COVERAGE
      ? [`Only ${coverage.toFixed(0)}% of the recording gave a rate, so it is doubtful as the rate of the whole.`]
      : []),
    ...(confidence !== null && confidence < LOW_CONFIDENCE
      ? [
          `The rate is doubtful: the method's confidence is ${confidence.toFixed(2)} of 1. It may be following motion or noise.`,
        ]
      : []),
  ];
}

export async function analyzeInDetail(
  path: string,
  config: Config,
  options: ReadOptions = {},
): Promise<DetailedAnalysis> {
  checkConfig(config);
  await checkUserCode([config]);
  const recording = await readRecording(path, options);
  const { signal, camera } = recording;
  const durationS = durationOf(signal);
  const nothing: Estimate = { beats: [], windows: [], rateFrom: "beats", gaps: [], warnings: [] };
  const isLongEnough = durationS + 0.5 / signal.fs > shortestS(config.window);
  const estimator = new Estimator(config);
  const attempt: Attempt = isLongEnough
    ? await estimator.attempt(signal, path).finally(() => estimator.close())
    : { status: "ok", estimate: nothing };
  const estimate = attempt.status === "ok" ? attempt.estimate : nothing;

  const hrBpm = stored(overallRate(estimate, config, durationS));
  const allIntervals = hrBpm === null ? [] : intervalsOf(estimate.beats);
  const intervals = allIntervals.map((ms, i) => (estimate.beats[i]!.kept ? ms : null));
  const { hrv, reason: hrvReason } = measureHrv(intervals, estimate.beats);
  const coverage =
    (100 * estimate.windows.filter((window) => window.hrBpm !== null).length) / estimate.windows.length || 0;
  const span = ({ startS, endS }: Span): Span => ({ startS: stored(startS), endS: stored(endS) });
  const warnings = [...recording.warnings, ...estimate.warnings, ...gapWarning(estimate.gaps, durationS)];
  if (isIrregular(allIntervals)) {
    warnings.push("The rhythm is irregular, or many beats are false or missed: HRV is unreliable.");
  }
  const confidence = statesConfidence(estimate.windows) ? meanConfidence(estimate.windows) : null;
  const doubts = hrBpm === null ? [] : doubtsAbout(coverage, confidence);
  warnings.push(...doubts);

  const analysis: Analysis = {
    file: basename(path),
    algorithm: config.name,
    fs: signal.fs,
    durationS: stored(durationS),
    hrBpm,
    reason:
      attempt.status === "failed" ? attempt.error : hrBpm === null ? whyNoRate(estimate, config, durationS) : null,
    confidence: stored(confidence),
    doubtful: doubts.length > 0,
    coverage: stored(coverage),
    beats: estimate.beats.map(({ timeS }) => stored(timeS)),
    intervalsMs: estimate.beats.map(({ intervalS }) => stored(intervalS && 1000 * intervalS)),
    windows: estimate.windows.map((window) => ({
      ...span(window),
      hrBpm: stored(window.hrBpm),
      sqi: stored(window.sqi),
    })),
    hrv: hrv && (mapHrv((key) => stored(hrv[key])) as Hrv),
    hrvReason: estimate.beats.length === 0 && hrBpm !== null ? "this method gives no beats" : hrvReason,
    hrvMethod: `${HRV_METHOD}. Intervals that the method itself rejects are left out`,
    gaps: estimate.gaps.map(span),
    input: { ...recording.choices, frames: camera?.frames ?? null, rejectedFrames: camera?.rejectedFrames ?? null },
    config,
    warnings,
  };
  return { analysis, recording, estimate, intervals };
}

/** Heart rate, beats and HRV of one file. */
export async function analyzeFile(path: string, config: Config, options: ReadOptions = {}): Promise<Analysis> {
  return (await analyzeInDetail(path, config, options)).analysis;
}
