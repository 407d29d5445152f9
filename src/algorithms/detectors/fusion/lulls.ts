// Between bursts of motion a pulse may show for a few beats: too briefly for a line, and among beats of no shape.
import { movingMean } from "../../../dsp/fir.js";
import { runsWhere } from "../../../dsp/peaks.js";
import { extent, mean } from "../../../dsp/statistics.js";
import { medianIntervalS } from "./candidates.js";
import { lookAtBest } from "./first-look.js";
import { FRAME_STEP_S, WAVE_HZ } from "./frames.js";
import type { MeritOptions } from "./merit.js";
import type { Hint } from "./track.js";

/** In a lull, the accelerometer's power over a second is below this share of its mean. */
const LULL_SHARE = 0.15;
/** A longer one needs no help. */
const LULL_S = { least: 2.5, most: 20 };
/** A glimpse has so many beats, this alike, whose longest interval is at most so many times the shortest. */
const GLIMPSE = { beats: 4, mismatch: 0.05, spread: 1.2 };

/** From the accelerometer's `power` at `WAVE_HZ`, in seconds. */
function lullsIn(power: Float64Array): [startS: number, endS: number][] {
  const loudness = movingMean(power, WAVE_HZ + 1);
  const limit = LULL_SHARE * mean(power);
  return runsWhere(power.length, (i) => loudness[i]! < limit)
    .map(([start, end]): [number, number] => [start / WAVE_HZ, end / WAVE_HZ])
    .filter(([startS, endS]) => endS - startS >= LULL_S.least && endS - startS <= LULL_S.most);
}

/** By frame, the rate of each lull that holds a run of even, like beats when it is looked at alone. */
export function glimpsesOfPulse(
  channels: readonly Float64Array[],
  fs: number,
  motionPower: Float64Array,
  options: MeritOptions,
): Map<number, Hint> {
  const glimpses = new Map<number, Hint>();
  for (const [startS, endS] of lullsIn(motionPower)) {
    const parts = channels.map((raw) => raw.subarray(Math.round(startS * fs), Math.round(endS * fs)));
    const { convincing, mismatch } = lookAtBest(parts, fs, options);
    const { min, max } = extent(convincing.slice(1).map(({ timeS }, k) => timeS - convincing[k]!.timeS));
    if (convincing.length < GLIMPSE.beats || mismatch > GLIMPSE.mismatch || max > GLIMPSE.spread * min) continue;
    const hint = { bpm: 60 / medianIntervalS(convincing), weight: 1 };
    for (let t = Math.round(startS / FRAME_STEP_S); t <= Math.round(endS / FRAME_STEP_S); t++) glimpses.set(t, hint);
  }
  return glimpses;
}
