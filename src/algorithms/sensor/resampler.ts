/** Absorbs rounding in products of rates. */
const EPSILON = 1e-9;

/**
 * Changes the rate of one channel as its samples come, as a converter does: each value is a weighted average over one
 * period of the slower rate to either side. That neither delays the signal nor reaches beyond that period, where the
 * sharper filter of `dsp/resample.ts` reaches ten periods ahead.
 */
export class Resampler {
  private readonly step: number;
  private readonly reach: number;
  private kept: Float64Array = new Float64Array(0);
  /** The number of the first sample that is kept. */
  private keptFrom = 0;
  private given = 0;

  constructor(fromHz: number, toHz: number) {
    this.step = fromHz / toHz;
    this.reach = Math.max(1, this.step);
  }

  /** How many samples must have come for the first `count` values. */
  needs(count: number): number {
    return Math.ceil((count - 1) * this.step + this.reach - EPSILON);
  }

  /** Takes the next samples, and gives the values that they complete; with `isLast`, all that remain. */
  push(samples: Float64Array, isLast = false): Float64Array {
    if (this.step === 1) return samples;
    const x = this.kept.length === 0 ? samples : Float64Array.from([...this.kept, ...samples]);
    const received = this.keptFrom + x.length;
    let end = Math.ceil(received / this.step - EPSILON);
    while (!isLast && end > this.given && this.needs(end) > received) end--;

    const y = new Float64Array(end - this.given);
    for (let i = 0; i < y.length; i++) y[i] = this.valueAt(x, (this.given + i) * this.step);
    const nextFrom = Math.min(received, Math.max(this.keptFrom, Math.floor(end * this.step - this.reach)));
    this.kept = x.slice(nextFrom - this.keptFrom);
    this.keptFrom = nextFrom;
    this.given = end;
    return y;
  }

  /** A line fitted under triangular weights: a plain average would jitter where the samples lie unevenly round it. */
  private valueAt(x: Float64Array, position: number): number {
    const { reach, keptFrom } = this;
    const first = Math.max(keptFrom, Math.floor(position - reach + EPSILON) + 1);
    const end = Math.min(keptFrom + x.length, Math.ceil(position + reach - EPSILON));
    // Sums of departures from one sample keep a flat signal exactly flat, and so still a gap.
    const level = x[Math.min(end - 1, Math.round(position)) - keptFrom]!;
    let [weights, sumT, sumTT, sumV, sumTV] = [0, 0, 0, 0, 0];
    for (let j = first; j < end; j++) {
      const value = x[j - keptFrom]! - level;
      if (!Number.isFinite(value)) continue;
      const t = j - position;
      const weight = 1 - Math.abs(t) / reach;
      weights += weight;
      sumT += weight * t;
      sumTT += weight * t * t;
      sumV += weight * value;
      sumTV += weight * t * value;
    }
    const spread = weights * sumTT - sumT * sumT;
    const slope = spread > EPSILON ? (weights * sumTV - sumT * sumV) / spread : 0;
    return level + (sumV - slope * sumT) / weights;
  }
}
