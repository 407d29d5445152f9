export interface Span {
  startS: number;
  endS: number;
}

/** Times closer than this are the same time: it absorbs rounding in sums of steps. */
export const TIME_EPSILON_S = 1e-6;

/** The first index in 0…length at which `reached` holds, given that it holds from there on. */
export function firstIndex(length: number, reached: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The index of the value nearest to `target` in an ascending, non-empty list. */
export function nearestIndex(sorted: ArrayLike<number>, target: number): number {
  // This is `firstIndex` written out: it runs for every beat, and a call at each step would cost more than the step.
  let after = 0;
  for (let high = sorted.length - 1; after < high; ) {
    const middle = (after + high) >>> 1;
    if (sorted[middle]! >= target) high = middle;
    else after = middle + 1;
  }
  return after > 0 && target - sorted[after - 1]! <= sorted[after]! - target ? after - 1 : after;
}

/** Sorts spans and joins those that touch. */
export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = [];
  for (const { startS, endS } of spans.toSorted((a, b) => a.startS - b.startS)) {
    const last = merged.at(-1);
    if (last && startS <= last.endS) last.endS = Math.max(last.endS, endS);
    else merged.push({ startS, endS });
  }
  return merged;
}

/** Whether any of the merged `spans` touches startS…endS, or the instant `startS`. */
export function touches(spans: readonly Span[], startS: number, endS: number = startS): boolean {
  if (spans.length === 0) return false;
  const next = spans[firstIndex(spans.length, (i) => spans[i]!.endS >= startS)];
  return next !== undefined && next.startS <= endS;
}

/** The seconds of 0…durationS that the merged `spans` cover. */
export function coveredS(spans: readonly Span[], durationS: number): number {
  return spans.reduce((sum, span) => sum + Math.max(0, Math.min(span.endS, durationS) - Math.max(span.startS, 0)), 0);
}

export function centreS(span: Span): number {
  return (span.startS + span.endS) / 2;
}

/** Every whole window of `lengthS` that fits between `firstS` and `durationS`. */
export function slidingWindows(durationS: number, lengthS: number, stepS: number, firstS = 0): Span[] {
  const count = Math.floor((durationS - firstS - lengthS + TIME_EPSILON_S) / stepS) + 1;
  return Array.from({ length: Math.max(0, count) }, (_, i) => {
    const startS = firstS + i * stepS;
    return { startS, endS: startS + lengthS };
  });
}

export function sameSpan(a: Span, b: Span): boolean {
  return Math.abs(a.startS - b.startS) < TIME_EPSILON_S && Math.abs(a.endS - b.endS) < TIME_EPSILON_S;
}
