/** Second derivatives of the natural cubic spline through the points, by the tridiagonal algorithm. */
function curvatures(x: Float64Array, y: Float64Array): Float64Array {
  const second = new Float64Array(x.length);
  const upper = new Float64Array(x.length);
  for (let i = 1; i < x.length - 1; i++) {
    const before = x[i]! - x[i - 1]!;
    const after = x[i + 1]! - x[i]!;
    const bend = 6 * ((y[i + 1]! - y[i]!) / after - (y[i]! - y[i - 1]!) / before);
    const pivot = 2 * (before + after) - before * upper[i - 1]!;
    upper[i] = after / pivot;
    second[i] = (bend - before * second[i - 1]!) / pivot;
  }
  for (let i = x.length - 2; i > 0; i--) second[i]! -= upper[i]! * second[i + 1]!;
  return second;
}

/** The natural cubic spline through two or more points of rising x, sampled `fs` times a unit from the first. */
export function sampleSpline(x: Float64Array, y: Float64Array, fs: number): Float64Array {
  const second = curvatures(x, y);
  const samples = new Float64Array(Math.floor((x[x.length - 1]! - x[0]!) * fs) + 1);
  for (let n = 0, i = 0; n < samples.length; n++) {
    const at = x[0]! + n / fs;
    while (i < x.length - 2 && at > x[i + 1]!) i++;
    const width = x[i + 1]! - x[i]!;
    const b = (at - x[i]!) / width;
    const a = 1 - b;
    const bow = (a * a * a - a) * second[i]! + (b * b * b - b) * second[i + 1]!;
    samples[n] = a * y[i]! + b * y[i + 1]! + (bow * width * width) / 6;
  }
  return samples;
}
