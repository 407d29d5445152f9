import { bridged, mapChannels } from "../algorithms/pipeline/gaps.js";
import { InputError } from "../core/errors.js";
import { lookUp } from "../core/names.js";
import { durationS, MAX_RATE_HZ, MIN_RATE_HZ, type Signal } from "../core/signal.js";
import type { Span } from "../core/spans.js";
import { addMotionBurst } from "../datasets/simulated/simulator.js";
import { bandPass } from "../dsp/iir-filter.js";
import { type Random, seededRandom } from "../dsp/random.js";
import { resample, resampledRate } from "../dsp/resample.js";
import { extent, median, quantiles } from "../dsp/statistics.js";

/** Kinds and their levels. */
export type Perturbation = Record<string, number>;

interface Kind {
  unit: string;
  range: [number, number];
  /** May change the channels in place. `random` restarts the same sequence at each call. */
  apply(signal: Required<Signal>, level: number, random: (stream: string) => Random): Required<Signal>;
}

/** The usual peak-to-peak height in two seconds of the pulse band, so that a level means the same on every sensor. */
function pulseHeight(samples: Float64Array, fs: number): number {
  const pulse = bandPass(bridged(samples), 0.5, 8, fs);
  const block = Math.round(2 * fs);
  const heights = Array.from({ length: Math.ceil(pulse.length / block) }, (_, i) => {
    const { min, max } = extent(pulse.subarray(i * block, (i + 1) * block));
    return max - min;
  });
  return median(heights);
}

/** One span of `lengthS` at a random place in each stretch, so that together they cover `share` of the time. */
function scatteredSpans(totalS: number, share: number, lengthS: number, random: Random): Span[] {
  const periodS = lengthS / share;
  return Array.from({ length: share > 0 ? Math.ceil(totalS / periodS) : 0 }, (_, i) => {
    const startS = i * periodS + random.uniform(0, periodS - lengthS);
    return { startS, endS: startS + lengthS };
  });
}

/**
 * A kind that changes each PPG channel in place. Chance is drawn from `own` for one channel, from `common` for all
 * alike.
 */
function onEachPpg(
  unit: string,
  range: [number, number],
  change: (
    samples: Float64Array,
    level: number,
    context: { fs: number; totalS: number; own: Random; common: Random },
  ) => void,
): Kind {
  const apply: Kind["apply"] = (signal, level, random) => {
    for (const [channel, samples] of [signal.ppg, ...signal.extraPpg].entries()) {
      change(samples, level, {
        fs: signal.fs,
        totalS: durationS(signal),
        own: random(`${channel}`),
        common: random("all"),
      });
    }
    return signal;
  };
  return { unit, range, apply };
}

function lowerRate(signal: Required<Signal>, rateHz: number): Required<Signal> {
  if (rateHz >= signal.fs) return signal;
  const fs = resampledRate(signal.fs, rateHz);
  const lower = (channel: Float64Array): Float64Array =>
    resample(bridged(channel), signal.fs, rateHz).map((value, i) =>
      Number.isNaN(channel[Math.round((i * signal.fs) / fs)]) ? Number.NaN : value,
    );
  return { ...mapChannels(signal, lower), fs };
}

/** In the order in which they are applied: the body, then the sensor, then its converter. */
export const PERTURBATIONS: Readonly<Record<string, Kind>> = {
  wander: onEachPpg("amplitude in pulse heights", [0, 100], (samples, level, { fs, common }) => {
    const amplitude = (level * pulseHeight(samples, fs)) / 2;
    for (const hz of [common.uniform(0.05, 0.15), common.uniform(0.2, 0.4)]) {
      const phase = common.uniform(0, 2 * Math.PI);
      for (let i = 0; i < samples.length; i++) samples[i]! += amplitude * Math.sin((2 * Math.PI * hz * i) / fs + phase);
    }
  }),
  motion: onEachPpg("share of the time in 4 s bursts", [0, 1], (samples, level, { fs, totalS, own, common }) => {
    const height = pulseHeight(samples, fs);
    for (const span of scatteredSpans(totalS, level, 4, common)) addMotionBurst(samples, fs, span, 2 * height, own);
  }),
  rate: { unit: "Hz", range: [MIN_RATE_HZ, MAX_RATE_HZ], apply: lowerRate },
  noise: onEachPpg("standard deviation in pulse heights", [0, 100], (samples, level, { fs, own }) => {
    const deviation = level * pulseHeight(samples, fs);
    for (let i = 0; i < samples.length; i++) samples[i]! += deviation * own.normal();
  }),
  clipping: onEachPpg("share of the range cut from the top", [0, 1], (samples, level) => {
    if (level === 0) return;
    const [low, high] = quantiles(samples.filter(Number.isFinite), [0.01, 0.99]) as [number, number];
    for (let i = 0; i < samples.length; i++) samples[i] = Math.min(samples[i]!, high - level * (high - low));
  }),
  bits: onEachPpg("bits over the record's range", [1, 32], (samples, level) => {
    const { min, max } = extent(samples);
    const step = (max - min) / (2 ** level - 1) || 1;
    for (let i = 0; i < samples.length; i++) samples[i] = min + step * Math.round((samples[i]! - min) / step);
  }),
  dropouts: onEachPpg("share of the time in 1 s gaps", [0, 1], (samples, level, { fs, totalS, common }) => {
    for (const { startS, endS } of scatteredSpans(totalS, level, 1, common)) {
      samples.fill(Number.NaN, Math.round(startS * fs), Math.round(endS * fs));
    }
  }),
};

export function checkPerturbation(perturbation: Perturbation): void {
  for (const [name, level] of Object.entries(perturbation)) {
    const { range, unit } = lookUp("perturbation", name, PERTURBATIONS);
    if (!(level >= range[0] && level <= range[1])) {
      throw new InputError(`the level of ${name} (${unit}) must be from ${range[0]} to ${range[1]}, not ${level}.`);
    }
  }
}

export function perturbationLabel(perturbation: Perturbation | null): string {
  return Object.entries(perturbation ?? {})
    .map(([name, level]) => `${name}=${level}`)
    .join(",");
}

/** A degraded copy. The same `seed` gives the same disturbance at every level, only stronger or more of it. */
export function perturb(signal: Signal, perturbation: Perturbation, seed: string): Signal {
  let changed = mapChannels(signal, (channel) => channel.slice());
  for (const [name, { apply }] of Object.entries(PERTURBATIONS)) {
    const level = perturbation[name];
    if (level !== undefined) changed = apply(changed, level, (stream) => seededRandom(`${seed} ${name} ${stream}`));
  }
  return changed;
}
