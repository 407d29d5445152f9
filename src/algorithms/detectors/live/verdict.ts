import { clamp, round } from "../../../dsp/statistics.js";
import type { Rhythm } from "./rhythm.js";
import type { Track } from "./tracker.js";

/** Trust in the beats is a half at this much unlikeness, and falls with this power of it. */
const HALF_TRUST_UNLIKENESS = 0.07;
const TRUST_POWER = 3;
/** Scatter and motion count as so much unlikeness. Scatter counts only up to a point, as a rhythm may be irregular. */
const UNLIKENESS_PER_SCATTER = 0.05;
const MOST_SCATTER = 0.2;
const UNLIKENESS_PER_EXPLAINED = 0.15;
/** The share of the span that the beats must fill for full trust. */
const FILLED_SHARE = 0.7;
/** Above this trust the rate comes from the beats, which are exact when they are right, and not from the track. */
const TRUSTED = 0.7;
/** Beats and track agree within this share of the rate. */
const AGREED_SHARE = 0.1;

/** What is known at one second. */
export interface Findings {
  track: Track;
  rhythm: Rhythm | undefined;
  trust: number;
  /** The accelerometer's share of the PPG's power. */
  explained: number;
  isStriding: boolean;
}

export interface Verdict {
  source: "beats" | "track";
  bpm: number;
  /** About the chance that the rate is within 5 bpm. */
  confidence: number;
}

/** How far a channel's beats can be believed, from 0 to 1. */
export function trustIn(rhythm: Rhythm | undefined, spanS: number, explained: number): number {
  if (!rhythm) return 0;
  const fault =
    rhythm.unlikeness +
    UNLIKENESS_PER_SCATTER * Math.min(rhythm.scatter, MOST_SCATTER) +
    UNLIKENESS_PER_EXPLAINED * explained ** 2;
  return clamp(rhythm.filledS / spanS / FILLED_SHARE, 0, 1) / (1 + (fault / HALF_TRUST_UNLIKENESS) ** TRUST_POWER);
}

// The two sets of log-odds are logistic regressions, fitted to the tuning data and to signals with no pulse.

function beatsLogOdds({ unlikeness, scatter }: Rhythm, agreed: number): number {
  return -6.04 - 1.11 * Math.log(unlikeness + 0.005) - 1.31 * Math.log(Math.min(scatter, 0.3) + 0.02) + 1.36 * agreed;
}

function trackLogOdds({ track, trust, explained }: Findings, agreed: number): number {
  return (
    -7.17 + 1.31 * track.support - 0.7 * Math.log(track.doubt + 0.01) + 4.86 * trust + 2.91 * explained + 0.68 * agreed
  );
}

const chanceOf = (logOdds: number): number => round(1 / (1 + Math.exp(-logOdds)), 3);

/** Chooses between the beats' rate and the track's. */
export function verdictOn(findings: Findings): Verdict {
  const { track, rhythm, trust } = findings;
  const agreed = Number(rhythm !== undefined && Math.abs(rhythm.bpm / track.bpm - 1) < AGREED_SHARE);
  // Steps can shape the pulses so evenly that they look perfect at the wrong rate.
  return rhythm && trust > TRUSTED && !findings.isStriding
    ? { source: "beats", bpm: rhythm.bpm, confidence: chanceOf(beatsLogOdds(rhythm, agreed)) }
    : { source: "track", bpm: track.bpm, confidence: chanceOf(trackLogOdds(findings, agreed)) };
}
