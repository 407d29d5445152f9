const LEAST_SELECTED = 64;
const MOST_SELECTED = 10_000;

/** V8 compiles a loop for the kinds of array it has seen, and one that sees only this kind is much faster. */
const asFloats = (values: ArrayLike<number>): Float64Array =>
  values instanceof Float64Array ? values : new Float64Array(values);

function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i]!;
  return sum;
}

/** By a sum, which is quicker than asking of each. Two run side by side, as their order does not matter. */
export function allFinite(values: Float64Array): boolean {
  let even = values.length % 2 === 1 ? values[values.length - 1]! : 0;
  let odd = 0;
  for (let i = 1; i < values.length; i += 2) {
    even += values[i - 1]!;
    odd += values[i]!;
  }
  return Number.isFinite(even + odd);
}

export function mean(values: ArrayLike<number>): number {
  if (values.length > 64 || values instanceof Float64Array) return sumOf(asFloats(values)) / values.length;
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i]!;
  return sum / values.length;
}

/** With n − 1 in the denominator. */
export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i]! - centre) ** 2;
  return Math.sqrt(sum / (values.length - 1));
}

/** Moves the value of rank `rank` to that index, with none larger before it and none smaller after (Hoare's method). */
function select(x: Float64Array, rank: number): void {
  for (let low = 0, high = x.length - 1; low < high; ) {
    const pivot = x[rank]!;
    let i = low;
    let j = high;
    while (i <= j) {
      while (x[i]! < pivot) i++;
      while (x[j]! > pivot) j--;
      if (i > j) break;
      const swapped = x[i]!;
      x[i++] = x[j]!;
      x[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}

/** A short list is ordered in here, since a buffer of its own would cost more than the ordering. */
const shortList = new Float64Array(2048);

/** Linear between order statistics, as NumPy's default. NaN counts as the largest value. */
export function quantiles(values: ArrayLike<number>, fractions: readonly number[]): number[] {
  const x = values.length <= shortList.length ? shortList.subarray(0, values.length) : new Float64Array(values.length);
  x.set(values);
  // Selecting is quicker than sorting, but it cannot order NaN, and an unlucky order makes it quadratic.
  const selects = x.length >= LEAST_SELECTED && x.length <= MOST_SELECTED && !Number.isNaN(sumOf(x));
  if (!selects) x.sort();
  const ofRank = (rank: number): number => {
    if (selects) select(x, rank);
    return x[rank] ?? Number.NaN;
  };
  return fractions.map((fraction) => {
    const position = fraction * (x.length - 1);
    const [below, above] = [ofRank(Math.floor(position)), ofRank(Math.ceil(position))];
    return below === above ? below : below + (above - below) * (position % 1);
  });
}

export function quantile(values: ArrayLike<number>, fraction: number): number {
  return quantiles(values, [fraction])[0]!;
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** Ignores NaN. */
export function extent(list: ArrayLike<number>): { min: number; max: number } {
  const values = asFloats(list);
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}

/** Mean z³ and mean z⁴ (not excess). NaN for a constant. */
export function shapeMoments(values: Float64Array): { skewness: number; kurtosis: number } {
  const centre = mean(values);
  const n = values.length;
  let second = 0;
  let third = 0;
  let fourth = 0;
  for (let i = 0; i < n; i++) {
    const deviation = values[i]! - centre;
    const square = deviation * deviation;
    second += square;
    third += square * deviation;
    fourth += square * square;
  }
  return { skewness: third / n / (second / n) ** 1.5, kurtosis: fourth / n / (second / n) ** 2 };
}

/** Shannon entropy of the amplitude histogram, from 0 (one bin) to 1 (uniform). NaN for a constant. */
export function histogramEntropy(values: Float64Array, bins: number): number {
  const { min, max } = extent(values);
  if (!(max > min)) return Number.NaN;
  const counts = new Uint32Array(bins);
  const scale = bins / (max - min);
  for (let i = 0; i < values.length; i++) counts[Math.min(bins - 1, Math.floor((values[i]! - min) * scale))]!++;
  let entropy = 0;
  for (const count of counts) if (count > 0) entropy -= (count / values.length) * Math.log(count / values.length);
  return entropy / Math.log(bins);
}

/** Pearson's r; 0 where either side is constant. */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const meanA = mean(a);
  const meanB = mean(b);
  let product = 0;
  let powerA = 0;
  let powerB = 0;
  for (let i = 0; i < a.length; i++) {
    const da = a[i]! - meanA;
    const db = b[i]! - meanB;
    product += da * db;
    powerA += da * da;
    powerB += db * db;
  }
  return powerA > 0 && powerB > 0 ? product / Math.sqrt(powerA * powerB) : 0;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** Never −0, which would print with its sign. */
export function round(value: number, decimals: number): number {
  return Number(value.toFixed(decimals)) + 0;
}

/** 920 for 920.0000000000002. */
export function withoutNoise(value: number): number {
  return Number(value.toPrecision(12));
}
