// Plain loops: a typed array's own `map` is several times slower.

export function product(a: Float64Array, b: Float64Array, y: Float64Array = new Float64Array(a.length)): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] = a[i]! * b[i]!;
  return y;
}

/** Adds `gain` · `x` to `y`. */
export function addScaled(y: Float64Array, x: Float64Array, gain: number): Float64Array {
  for (let i = 0; i < y.length; i++) y[i]! += gain * x[i]!;
  return y;
}
