// Pieces for signals that come one sample at a time. None of them grows.
import type { Section } from "./iir-design.js";

/** The latest `length` values, zero before the first. */
export class History {
  /** Every value is stored twice, so that the latest always lie side by side. */
  private readonly values: Float64Array;
  private next = 0;

  constructor(readonly length: number) {
    this.values = new Float64Array(2 * length);
  }

  push(value: number): void {
    this.values[this.next] = value;
    this.values[this.next + this.length] = value;
    if (++this.next === this.length) this.next = 0;
  }

  /** The value pushed `steps` before the latest. */
  ago(steps: number): number {
    return this.values[this.next + this.length - 1 - steps]!;
  }

  /** Oldest first. It is no copy, so it holds only until the next push. */
  latest(count: number = this.length): Float64Array {
    return this.values.subarray(this.next + this.length - count, this.next + this.length);
  }
}

/** Second-order sections that start at rest. */
export class RunningFilter {
  private readonly coefficients: Float64Array;
  private readonly state: Float64Array;

  constructor(sections: readonly Section[]) {
    this.coefficients = Float64Array.from(sections.flat());
    this.state = new Float64Array(2 * sections.length);
  }

  step(sample: number): number {
    const { coefficients: c, state } = this;
    let value = sample;
    for (let s = 0, k = 0; s < state.length; s += 2, k += 5) {
      const output = c[k]! * value + state[s]!;
      state[s] = c[k + 1]! * value + state[s + 1]! - c[k + 3]! * output;
      state[s + 1] = c[k + 2]! * value - c[k + 4]! * output;
      value = output;
    }
    return value;
  }
}

/** The value that `fraction` of a short list lies below. It sorts the list, by insertion, which is quickest for so few. */
export function sortedAt(values: number[], fraction: number): number {
  for (let i = 1; i < values.length; i++) {
    const value = values[i]!;
    let at = i;
    for (; at > 0 && values[at - 1]! > value; at--) values[at] = values[at - 1]!;
    values[at] = value;
  }
  return values[Math.min(values.length - 1, Math.floor(fraction * values.length))]!;
}

/** A quantile of the latest `count` values. Until there is one, it is what it was given to start with. */
export class RunningQuantile {
  private readonly latest: number[] = [];

  constructor(
    public value: number,
    private readonly count: number,
    private readonly fraction = 0.5,
  ) {}

  push(value: number): void {
    if (this.latest.push(value) > this.count) this.latest.shift();
    this.value = sortedAt(this.latest.slice(), this.fraction);
  }

  /** The next value starts afresh. */
  forget(): void {
    this.latest.length = 0;
  }
}
