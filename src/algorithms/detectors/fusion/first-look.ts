// What the beats say before there is a track: which channel shows them best, and roughly how fast they come.
import { firstIndex } from "../../../core/spans.js";
import { movingMedian } from "../../../dsp/peaks.js";
import { clamp, mean, median } from "../../../dsp/statistics.js";
import {
  type Band,
  between,
  type Candidate,
  medianIntervalS,
  type PeriodAt,
  sizesOf,
  strongOnes,
  type Waveform,
  waveformOf,
} from "./candidates.js";
import { FASTEST_BPM, FRAME_STEP_S, SLOWEST_BPM } from "./frames.js";
import { likenessesOf, type MeritOptions, type Rated, rateCandidates } from "./merit.js";
import { findSecondWave, type SecondWave } from "./second-wave.js";
import type { Frame } from "./spectrogram.js";
import type { Hint } from "./track.js";

/** Over half the longest interval, so that whatever lies between two beats has one of them for a rival. */
const RIVAL_REACH_S = 1.5;
const CONVINCING_MERIT = 1;
/** The baseline stays nearly untouched: a higher edge makes a large pulse ring into its small neighbours. */
const USUAL_BAND = { lowHz: 0.05, highHz: 8 };
/** For a baseline that swings, in a second, by over `SWING_SHARE` of a pulse's height. */
const LEVEL_BAND = { lowHz: 0.6, highHz: 8 };
const SWING_SHARE = 0.7;
/** For a slow pulse, whose gentle upstroke is lost in noise. */
const SLOW_BAND = { lowHz: 0.05, highHz: 3 };
/** Noise in that band makes upstrokes about twice as often as this. */
const SLOW_INTERVAL_S = 1;
/** Above the first mismatch of shape other channels are tried, and above the second the slow band. */
const CLEAR_MISMATCH = 0.02;
const NOISY_MISMATCH = 0.06;
/** Another channel takes over only with less than this share of the mismatch. */
const BETTER_SHARE = 0.6;
/** A pulse rises faster than it falls, and a lamp's flicker does not. */
const ASYMMETRY = { pulse: 0.25, flicker: 0.12 };
const REPEATING_MISMATCH = 0.15;
const HINT_REACH_S = 5;
const HINT_BEATS = 4;
/** A hint's weight rises from 0 to 1 over this range of mean likeness. */
const HINT_LIKENESS = { low: 0.85, high: 0.95 };

export interface FirstLook {
  waveform: Waveform;
  /** The candidates that stand up to their rivals, less any second wave. */
  strong: Candidate[];
  second: SecondWave | null;
  convincing: Rated[];
  /** 1 − the mean likeness of those; 1 if no heart has their rate. */
  mismatch: number;
}

function roughPeriod(beats: readonly Candidate[]): PeriodAt {
  const timesS = beats.map(({ timeS }) => timeS);
  const intervalsS = timesS.slice(1).map((timeS, k) => timeS - timesS[k]!);
  const periodsS = movingMedian(intervalsS, 5).map((periodS) => clamp(periodS, 60 / FASTEST_BPM, 60 / SLOWEST_BPM));
  return (timeS) => periodsS[firstIndex(periodsS.length - 1, (k) => timesS[k + 1]! >= timeS)] ?? 1;
}

function lookInBand(raw: Float64Array, fs: number, band: Band, options: MeritOptions): FirstLook {
  const waveform = waveformOf(raw, fs, band);
  const { candidates } = waveform;
  const indices = strongOnes(sizesOf(candidates, () => RIVAL_REACH_S));
  const second = options.premature
    ? findSecondWave(
        waveform,
        indices.map((k) => candidates[k]!),
      )
    : null;
  const strong = indices.filter((k) => !second?.members.has(k)).map((k) => candidates[k]!);
  const rated = rateCandidates(waveform, second, roughPeriod(strong), options);
  const convincing = rated.filter(({ merit }) => merit > CONVINCING_MERIT);
  // Slow drift and fast flicker repeat their shapes too.
  const bpm = 60 / medianIntervalS(convincing);
  const likeness = bpm > SLOWEST_BPM && bpm < FASTEST_BPM ? mean(likenessesOf(convincing)) || 0 : 0;
  return { waveform, strong, second, convincing, mismatch: 1 - likeness };
}

/** Whether the signal usually moves further in a second than a pulse alone would take it. */
function swings({ waveform: { smooth, fs }, strong }: FirstLook): boolean {
  const second = Math.round(fs);
  const moves: number[] = [];
  // Steps of a whole second would land on the peaks and troughs of a pulse at 30 bpm.
  for (let i = second; i < smooth.length; i += Math.ceil(second / 3))
    moves.push(Math.abs(smooth[i]! - smooth[i - second]!));
  return median(moves) > SWING_SHARE * median(strong.map(({ rise }) => rise));
}

/** One channel, in the band that suits it. */
function lookAt(raw: Float64Array, fs: number, options: MeritOptions): FirstLook {
  const usual = lookInBand(raw, fs, USUAL_BAND, options);
  const wide = swings(usual) ? lookInBand(raw, fs, LEVEL_BAND, options) : usual;
  if (wide.mismatch < NOISY_MISMATCH || wide.second?.kind === "pulse") return wide;
  const slow = lookInBand(raw, fs, SLOW_BAND, options);
  return medianIntervalS(slow.convincing) > SLOW_INTERVAL_S && slow.mismatch < NOISY_MISMATCH ? slow : wide;
}

const asymmetryOf = ({ convincing }: FirstLook): number => median(convincing.map(({ asymmetry }) => asymmetry));
const repeats = ({ mismatch }: FirstLook): boolean => mismatch < REPEATING_MISMATCH;
const isPulse = (look: FirstLook): boolean => repeats(look) && asymmetryOf(look) > ASYMMETRY.pulse;
const isFlicker = (look: FirstLook): boolean => repeats(look) && Math.abs(asymmetryOf(look)) < ASYMMETRY.flicker;

/** The first channel, unless another repeats its shape clearly better. Beside a pulse, `flickering` channels do not count. */
export function lookAtBest(
  channels: readonly Float64Array[],
  fs: number,
  options: MeritOptions,
): FirstLook & { flickering: number[] } {
  const main = lookAt(channels[0]!, fs, options);
  if (main.mismatch < CLEAR_MISMATCH && !isFlicker(main)) return { ...main, flickering: [] };
  const looks = [main, ...channels.slice(1).map((raw) => lookAt(raw, fs, options))];
  const flickering = looks.some(isPulse) ? [...looks.keys()].filter((c) => isFlicker(looks[c]!)) : [];
  const [first, ...others] = looks.filter((_, c) => !flickering.includes(c)) as [FirstLook, ...FirstLook[]];
  const [best] = others.sort((a, b) => a.mismatch - b.mismatch);
  const isBetter = best && first.mismatch >= CLEAR_MISMATCH && best.mismatch < BETTER_SHARE * first.mismatch;
  return { ...(isBetter ? best : first), flickering };
}

/** For each frame, the rate of the convincing beats around it. Under motion there is none: steps convince too. */
export function hintsFromBeats(convincing: readonly Rated[], frames: readonly Frame[]): (Hint | null)[] {
  const { low, high } = HINT_LIKENESS;
  return frames.map(({ moving }, t) => {
    const beats = between(convincing, t * FRAME_STEP_S - HINT_REACH_S, t * FRAME_STEP_S + HINT_REACH_S);
    const weight = Math.min(1, (mean(likenessesOf(beats)) - low) / (high - low));
    if (moving || beats.length < HINT_BEATS || !(weight > 0)) return null;
    // Over two intervals, a premature beat and its pause cancel.
    const periodS = median(beats.slice(2).map(({ timeS }, k) => (timeS - beats[k]!.timeS) / 2));
    return { bpm: 60 / periodS, weight };
  });
}
