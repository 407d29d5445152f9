import { seededRandom } from "../dsp/random.js";

const bell = (x: number) => Math.exp(-0.5 * x * x);

/** Simulated R peaks: a rate that wanders about `bpm`, with breathing and scatter. */
export function heartbeats({
  seed = 1,
  durationS = 300,
  bpm = 72,
  wander = 0.02,
  breathing = 0.03,
  scatter = 0.015,
} = {}) {
  const random = seededRandom(seed);
  const breathHz = random.uniform(0.2, 0.3);
  const beatsS = [0.3];
  for (let level = 0; beatsS.at(-1) < durationS; ) {
    const atS = beatsS.at(-1);
    level = 0.98 * level + wander * random.normal();
    const swing = breathing * Math.sin(2 * Math.PI * breathHz * atS) + scatter * random.normal();
    beatsS.push(atS + (60 / bpm) * Math.exp(level + swing));
  }
  return beatsS.slice(0, -1);
}

function waveOf(beatsS: number[], fs: number, durationS: number, shape: (afterS: number) => number) {
  const samples = new Float64Array(Math.round(durationS * fs));
  for (const beatS of beatsS) {
    const end = Math.min(samples.length, (beatS + 1.2) * fs);
    for (let i = Math.max(0, Math.ceil((beatS - 0.2) * fs)); i < end; i++) samples[i] += shape(i / fs - beatS);
  }
  return samples;
}

/** A simulated pulse rises most steeply this long after its beat. */
export const TRANSIT_S = 0.2;

export function pulsesOf(beatsS: number[], { fs = 25, durationS = 300, noise = 0.02, seed = 1 } = {}) {
  const random = seededRandom(`noise ${seed}`);
  const shape = (afterS: number) => {
    const pastPeakS = afterS - TRANSIT_S - 0.07;
    return bell(pastPeakS / (pastPeakS < 0 ? 0.07 : 0.14)) + 0.25 * bell((pastPeakS - 0.28) / 0.1);
  };
  return { fs, ppg: waveOf(beatsS, fs, durationS, shape).map((value) => value + noise * random.normal()) };
}

export const ecgOf = (beatsS: number[], fs: number, durationS: number) =>
  waveOf(beatsS, fs, durationS, (afterS) => bell(afterS / 0.012) + 0.2 * bell((afterS - 0.25) / 0.04));

/** The times as a clock shows them to which `offsetS`, growing by `driftPpm`, must be added. */
export const onOtherClock = (timesS: number[], offsetS: number, driftPpm = 0) =>
  timesS.map((timeS) => timeS - offsetS - 1e-6 * driftPpm * timeS);

export const stepsOf = (timesS: number[]) => timesS.slice(1).map((timeS, i) => timeS - timesS[i]);

export const tableOf = (header: string, rows: unknown[][]) =>
  `${[header, ...rows.map((row) => row.join(","))].filter(Boolean).join("\n")}\n`;
