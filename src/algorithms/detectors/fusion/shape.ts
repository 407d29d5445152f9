import { sampleAt } from "../../../dsp/resample.js";
import type { PeriodAt, Waveform } from "./candidates.js";

/** A shape is the slope at so many points, over this share of a period on either side of the upstroke. */
const POINTS = 24;
const REACH_PERIODS = 0.4;
const LONGEST_PERIOD_S = 1.2;
/** A template is the sum of so many strong beats on either side. */
const NEIGHBOURS = 10;

/** All candidates' shapes, end to end. Each has mean 0 and length 1, so that neither baseline nor height counts. */
function shapesOf({ candidates, slope, fs }: Waveform, periodAt: PeriodAt): Float64Array {
  const shapes = new Float64Array(candidates.length * POINTS);
  for (let k = 0, at = 0; k < candidates.length; k++, at += POINTS) {
    const { timeS } = candidates[k]!;
    const reach = REACH_PERIODS * Math.min(periodAt(timeS), LONGEST_PERIOD_S) * fs;
    const first = timeS * fs - reach;
    const stride = (2 * reach) / (POINTS - 1);
    let sum = 0;
    let squares = 0;
    for (let i = 0; i < POINTS; i++) {
      const value = sampleAt(slope, first + i * stride);
      shapes[at + i] = value;
      sum += value;
      squares += value * value;
    }
    const centre = sum / POINTS;
    const scale = 1 / (Math.sqrt(squares - sum * centre) || 1);
    for (let i = at; i < at + POINTS; i++) shapes[i] = (shapes[i]! - centre) * scale;
  }
  return shapes;
}

/** The correlation of each candidate's shape with that of the `strong` ones around it, itself left out. */
export function likenesses(waveform: Waveform, strong: readonly number[], periodAt: PeriodAt): number[] {
  const shapes = shapesOf(waveform, periodAt);
  const template = new Float64Array(POINTS);
  const include = (position: number, sign: 1 | -1): void => {
    if (position < 0 || position >= strong.length) return;
    for (let i = 0, at = strong[position]! * POINTS; i < POINTS; i++) template[i]! += sign * shapes[at + i]!;
  };
  for (let position = 0; position <= NEIGHBOURS; position++) include(position, 1);

  let next = 0;
  return waveform.candidates.map((_, k) => {
    const isStrong = strong[next] === k;
    if (isStrong) include(next, -1);
    let product = 0;
    let squares = 0;
    for (let i = 0; i < POINTS; i++) {
      product += template[i]! * shapes[k * POINTS + i]!;
      squares += template[i]! * template[i]!;
    }
    if (isStrong) {
      include(next++, 1);
      include(next + NEIGHBOURS, 1);
      include(next - NEIGHBOURS - 1, -1);
    }
    // An empty template holds only rounding errors.
    return squares > 1e-12 ? product / Math.sqrt(squares) : 0;
  });
}
