/**
 * The signal at i · `step` samples, each value a mean of its neighbours under a triangle that reaches to the next ones.
 * Far cheaper than `resample`, with no delay; but it suits only a band well below the new rate's half, which it dulls.
 */
export function decimate(x: Float64Array, step: number): Float64Array {
  if (step === 1) return x;
  const reach = Math.max(1, step);
  const last = x.length - 1;
  const y = new Float64Array(Math.floor(last / step) + 1);
  for (let m = 0; m < y.length; m++) {
    const centre = m * step;
    const end = Math.min(last, Math.floor(centre + reach));
    let sum = 0;
    let weights = 0;
    for (let i = Math.max(0, Math.ceil(centre - reach)); i <= end; i++) {
      const weight = reach - Math.abs(i - centre);
      sum += weight * x[i]!;
      weights += weight;
    }
    y[m] = sum / weights;
  }
  return y;
}
