// Plain loops: a typed array's own `map` is several times slower.

export function product(a: Float64Array, b: Float64Array, y: Float64Array = new Float64Array(a.length)): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] = a[i]! * b[i]!;
  return y;
}

/** Divides `y` by `x`. */
export function divide(y: Float64Array, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i]! /= x[i]!;
}

/** Adds `gain` · `x` to `y`. */
export function addScaled(y: Float64Array, x: Float64Array, gain: number): Float64Array {
  for (let i = 0; i < y.length; i++) y[i]! += gain * x[i]!;
  return y;
}

/** So many arrays of zeros in one buffer, which costs far less to make and to collect than one for each. */
export function zeroRows(count: number, length: number): Float64Array[] {
  const all = new Float64Array(count * length);
  return Array.from({ length: count }, (_, row) => all.subarray(row * length, (row + 1) * length));
}
