import { zeroRows } from "./elementwise.js";

/** Writes a · b, scaled to sum to 1, into `out`. */
function combine(a: Float64Array, b: Float64Array, out: Float64Array): Float64Array {
  let sum = 0;
  for (let i = 0; i < out.length; i++) {
    out[i] = a[i]! * b[i]!;
    sum += out[i]!;
  }
  const scale = 1 / sum;
  for (let i = 0; i < out.length; i++) out[i]! *= scale;
  return out;
}

/** Where a belief that sums to 1 may be one step later, or may have been one step earlier. */
function spread(belief: Float64Array, steps: Float64Array, leap: number, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = leap + steps[0]! * belief[i]!;
  for (let distance = 1; distance < steps.length; distance++) {
    const weight = steps[distance]!;
    for (let i = distance; i < out.length; i++) {
      out[i]! += weight * belief[i - distance]!;
      out[i - distance]! += weight * belief[i]!;
    }
  }
}

/**
 * The probability of each state at each time, given the `likelihoods` of all times: the forward–backward algorithm.
 * States lie on a line. A move by d states has the weight `steps[d]`, and any move at all has `leap` on top of that.
 */
export function posteriors(likelihoods: readonly Float64Array[], steps: Float64Array, leap: number): Float64Array[] {
  const states = likelihoods[0]?.length ?? 0;
  const expected = new Float64Array(states).fill(1);
  const beliefs = zeroRows(likelihoods.length, states);
  for (let t = 0; t < beliefs.length; t++)
    spread(combine(expected, likelihoods[t]!, beliefs[t]!), steps, leap, expected);
  expected.fill(1);
  const later = new Float64Array(states);
  for (let t = beliefs.length - 1; t >= 0; t--) {
    combine(beliefs[t]!, expected, beliefs[t]!);
    spread(combine(expected, likelihoods[t]!, later), steps, leap, expected);
  }
  return beliefs;
}
