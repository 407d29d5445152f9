import { sortedAt } from "../../../dsp/running.js";
import { clamp, mean } from "../../../dsp/statistics.js";
import { LONGEST_S, type Pulse } from "./pulses.js";

/** A pulse with less likeness is an artifact, or is timed badly. */
const SOUND_LIKENESS = 0.75;
const LEAST_INTERVALS = 2;
/** More than half, so that bigeminy is not regular. */
const SCATTER_QUANTILE = 0.66;
/** With less scatter the rhythm is regular, and an interval that strays by more than the second share is a mistake. */
const REGULAR_SCATTER = 0.07;
const STRAY_SHARE = 0.25;
/** In an irregular rhythm, an interval holds one beat up to the first of these many mean ones, and two at the second. */
const ONE_BEAT_LENGTH = 2;
const TWO_BEAT_LENGTH = 2.5;
/** A shorter one was cut off by a false beat. */
const FALSE_BEAT_LENGTH = 0.5;
/** A rise that was passed over lengthens its interval by this much for each share of steepness, up to a limit. */
const LENGTH_PER_SHARE = 3.6;
const MOST_ADDED_LENGTH = 0.9;

/** What the recent pulses of one channel say. */
export interface Rhythm {
  bpm: number;
  /** How far their likeness falls short of 1, on average. */
  unlikeness: number;
  /** How far the intervals are from the usual one, as a share of it. */
  scatter: number;
  /** The time that the counted pulses account for. */
  filledS: number;
}

export function isSound(from: Pulse, to: Pulse): boolean {
  return Math.min(from.likeness, to.likeness) > SOUND_LIKENESS;
}

/** How many heartbeats an interval of an irregular rhythm holds: one that comes early may leave hardly any pulse. */
function beatsIn(length: number, passedOver: number): number {
  if (length < FALSE_BEAT_LENGTH) return 0;
  const added = clamp(LENGTH_PER_SHARE * passedOver, 0, MOST_ADDED_LENGTH);
  return 1 + clamp((length + added - ONE_BEAT_LENGTH) / (TWO_BEAT_LENGTH - ONE_BEAT_LENGTH), 0, 1);
}

export function rhythmOf(pulses: readonly Pulse[]): Rhythm | undefined {
  const ends = pulses.slice(1);
  const intervalsS = ends.map((pulse, i) => pulse.steepestS - pulses[i]!.steepestS);
  const soundS = intervalsS.filter((_, i) => isSound(pulses[i]!, ends[i]!));
  if (soundS.length < LEAST_INTERVALS) return undefined;
  const usualS = sortedAt(soundS, 0.5);
  // No heart is so slow, but the filter's own ringing is, once a channel has gone flat.
  if (usualS > LONGEST_S) return undefined;
  const meanS = mean(soundS);
  const strays = intervalsS.map((intervalS) => Math.abs(intervalS / usualS - 1));
  const scatter = sortedAt(strays.slice(), SCATTER_QUANTILE);
  const passedOver = ends.map((pulse) => pulse.passedOver);
  const usuallyPassedOver = sortedAt(passedOver.slice(), 0.5);

  const isRegular = scatter < REGULAR_SCATTER;
  let beats = 0;
  let countedS = 0;
  for (let i = 0; i < ends.length; i++) {
    const length = intervalsS[i]! / meanS;
    const counts = isRegular ? strays[i]! <= STRAY_SHARE : length <= TWO_BEAT_LENGTH && isSound(pulses[i]!, ends[i]!);
    if (!counts) continue;
    beats += isRegular ? 1 : beatsIn(length, passedOver[i]! - usuallyPassedOver);
    countedS += intervalsS[i]!;
  }
  if (beats < LEAST_INTERVALS) return undefined;
  // One wild shape must not outweigh many good ones.
  const shortfall = ends.reduce((sum, { likeness }) => sum + 1 - Math.max(SOUND_LIKENESS, likeness), 0);
  return { bpm: (60 * beats) / countedS, unlikeness: shortfall / ends.length, scatter, filledS: countedS + usualS };
}
