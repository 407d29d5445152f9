import { InputError } from "../../core/errors.js";
import type { Signal } from "../../core/signal.js";
import type { Span } from "../../core/spans.js";
import { type Random, seededRandom } from "../../dsp/random.js";

export interface SimulationOptions {
  seed?: number | string;
  fs?: number;
  durationS?: number;
  /** One rate, or a ramp from the first to the second. */
  bpm?: number | [number, number];
  /** Swing of the intervals with breathing, and their random scatter, as shares of the interval. */
  sinusArrhythmia?: number;
  scatter?: number;
  /** Height of the diastolic wave; this and the levels below are in systolic heights. */
  diastolic?: number;
  /** Baseline swing with breathing; the pulse's height swings by a third of it. */
  breathing?: number;
  noise?: number;
  /** How many bursts of motion, each a few seconds long. */
  artifacts?: number;
  /** Steps a minute of a runner: adds their rhythm to the PPG, and an accelerometer that sees it. */
  cadence?: number;
  /** Every so many beats, one comes early and weak, and a pause makes up for it: 2 is bigeminy. */
  prematureEvery?: number;
}

export interface Simulation {
  signal: Signal;
  /** The true systolic peaks. */
  beatsS: number[];
  artifacts: Span[];
}

const TURN = 2 * Math.PI;
/** Like a converter's last bit. It also hides the last-digit differences between platforms' sines. */
const RESOLUTION = 1e-5;
/** How far a premature beat is ahead of its time, in intervals, and its height beside the others. */
const PREMATURE = { ahead: 0.3, height: 0.45 };

const bell = (offsetS: number, widthS: number): number => Math.exp(-0.5 * (offsetS / widthS) ** 2);

/**
 * A quick rise, a slower fall, and a diastolic wave that runs off until the next beat. Systole narrows less than the
 * interval.
 */
function addPulse(
  ppg: Float64Array,
  fs: number,
  peakS: number,
  intervalS: number,
  height: number,
  diastolic: number,
): void {
  const stretch = intervalS ** 0.7;
  const runOffS = 0.22 * intervalS;
  const end = Math.min(ppg.length, (peakS + 0.33 * stretch + 5 * runOffS) * fs);
  for (let i = Math.max(0, Math.ceil((peakS - 0.35 * stretch) * fs)); i < end; i++) {
    const afterPeakS = i / fs - peakS;
    const afterWaveS = afterPeakS - 0.33 * stretch;
    const systolic = bell(afterPeakS, (afterPeakS < 0 ? 0.07 : 0.12) * stretch);
    ppg[i]! += height * (systolic + diastolic * bell(afterWaveS, afterWaveS < 0 ? 0.08 * stretch : runOffS));
  }
}

/** Adds a few slow, unrelated sines under a smooth envelope, as a moving finger does. `level` is about their peak. */
export function addMotionBurst(samples: Float64Array, fs: number, span: Span, level: number, random: Random): void {
  const tones = Array.from({ length: 4 }, () => ({ hz: random.uniform(0.4, 4), phase: random.uniform(0, TURN) }));
  for (let i = Math.ceil(span.startS * fs); i < Math.min(samples.length, span.endS * fs); i++) {
    const envelope = Math.sin((Math.PI * (i / fs - span.startS)) / (span.endS - span.startS)) ** 2;
    for (const { hz, phase } of tones) samples[i]! += (level / 2) * envelope * Math.sin((TURN * hz * i) / fs + phase);
  }
}

function addRunning(ppg: Float64Array, fs: number, cadence: number, random: Random): Float64Array[] {
  const phaseAt = (i: number): number => (TURN * cadence * i) / fs / 60 + 3 * Math.sin((TURN * i) / fs / 47);
  // The arm swings once for every two steps.
  const motion = (i: number, swing: number, step: number, lead: number): number =>
    swing * Math.sin(phaseAt(i) / 2 + lead) + step * Math.sin(phaseAt(i) + 2 * lead);
  for (let i = 0; i < ppg.length; i++) ppg[i]! += motion(i, 0.4, 0.6, 0);
  return [0.3, 1.1, 2].map((lead) =>
    ppg.map((_, i) => motion(i, 1 - lead / 3, 0.3 + lead / 3, lead) + 0.05 * random.normal()),
  );
}

function checkOptions(options: SimulationOptions): void {
  if (typeof options !== "object" || options === null) {
    throw new InputError("simulate: options are an object, such as { bpm: 72, durationS: 60 }.");
  }
  for (const key of ["fs", "durationS", "bpm"] as const) {
    const given = options[key];
    const values = key === "bpm" && Array.isArray(given) && given.length === 2 ? given : [given];
    if (given !== undefined && !values.every((value) => Number.isFinite(value) && Number(value) > 0)) {
      throw new InputError(`simulate: ${key} must be a number above 0, not ${String(given)}.`);
    }
  }
}

/** A simulated finger PPG whose beats are known. The same options give the same samples. */
export function simulate(options: SimulationOptions = {}): Simulation {
  checkOptions(options);
  const { seed = 1, fs = 100, durationS = 60, bpm = 72, sinusArrhythmia = 0.03, scatter = 0.01 } = options;
  const { diastolic = 0.4, breathing = 0.15, noise = 0.005, artifacts: bursts = 0, cadence, prematureEvery } = options;
  const random = seededRandom(seed);
  const [firstBpm, lastBpm] = typeof bpm === "number" ? [bpm, bpm] : bpm;
  const breathHz = random.uniform(0.2, 0.3);
  const breath = (timeS: number): number => Math.sin(TURN * breathHz * timeS);

  const ppg = new Float64Array(Math.round(durationS * fs));
  const beatsS: number[] = [];
  for (let beat = 1, dueS = 0.4 - 60 / firstBpm; dueS < durationS + 1; beat++) {
    // A steep ramp would pass through 0 in the beats before the start or after the end.
    const rampBpm = firstBpm + ((lastBpm - firstBpm) * dueS) / durationS;
    const usualS = 60 / Math.max(rampBpm, Math.min(firstBpm, lastBpm) / 2);
    const { ahead, height } = prematureEvery && beat % prematureEvery === 0 ? PREMATURE : { ahead: 0, height: 1 };
    const peakS = dueS - ahead * usualS;
    addPulse(ppg, fs, peakS, usualS, height * (1 + (breathing / 3) * breath(peakS + 1)), diastolic);
    if (peakS >= 0 && peakS < durationS) beatsS.push(peakS);
    dueS += usualS * Math.max(0.55, 1 + sinusArrhythmia * breath(dueS) + scatter * random.normal());
  }

  const artifacts = Array.from({ length: bursts }, (_, i) => {
    const startS = (durationS * (i + random.uniform(0.2, 0.7))) / bursts;
    return { startS, endS: startS + random.uniform(2, 5) };
  });
  for (const span of artifacts) addMotionBurst(ppg, fs, span, 2, random);
  const accel = cadence ? addRunning(ppg, fs, cadence, random) : [];
  for (let i = 0; i < ppg.length; i++) {
    ppg[i] = Math.round((ppg[i]! + breathing * breath(i / fs) + noise * random.normal()) / RESOLUTION) * RESOLUTION;
  }
  return { signal: { ppg, fs, accel }, beatsS, artifacts };
}
