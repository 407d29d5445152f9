import type { Signal } from "../../core/signal.js";
import { mergeSpans, type Span } from "../../core/spans.js";
import { allFinite } from "../../dsp/statistics.js";

/** No pulse is flat for this long, even when clipped: the sensor is off. */
export const FLAT_S = 2;
/** Gaps up to this long are drawn across, so that a lost sample does not restart the filters. */
export const BRIDGED_S = 0.15;
const MIN_STRETCH_S = 2;

/** A part of a signal with no missing sample. */
export interface Stretch extends Span {
  signal: Required<Signal>;
}

/**
 * A quick test that rules out what `deadRuns` looks for: a flat run holds seven equal samples an eighth of its length
 * apart.
 */
function mayHaveDeadRuns(x: Float64Array, flatSamples: number): boolean {
  const stride = Math.max(1, Math.floor(flatSamples / 8));
  for (let i = stride, equal = 0; i < x.length; i += stride) {
    equal = x[i] === x[i - stride] ? equal + 1 : 0;
    if (equal >= 6) return true;
  }
  return !allFinite(x);
}

/** Index ranges in which the signal is missing, or flat for `flatSamples`. */
function deadRuns(x: Float64Array, flatSamples: number): [number, number][] {
  const runs: [number, number][] = [];
  for (let i = 0; i < x.length; ) {
    const start = i++;
    const missing = !Number.isFinite(x[start]);
    if (missing) while (i < x.length && !Number.isFinite(x[i])) i++;
    else while (i < x.length && x[i] === x[start]) i++;
    if (!missing && i - start < flatSamples) continue;
    const last = runs.at(-1);
    if (last?.[1] === start) last[1] = i;
    else runs.push([start, i]);
  }
  return runs;
}

/** Draws straight lines across missing samples, level at the ends. */
export function bridged(x: Float64Array): Float64Array {
  if (allFinite(x)) return x;
  const runs = deadRuns(x, x.length + 1);
  const filled = x.slice();
  for (const [start, end] of runs) {
    const before = x[start - 1] ?? x[end] ?? 0;
    const after = x[end] ?? before;
    for (let i = start; i < end; i++) filled[i] = before + ((after - before) * (i - start + 1)) / (end - start + 1);
  }
  return filled;
}

/** Applies `change` to every channel. */
export function mapChannels(signal: Signal, change: (channel: Float64Array) => Float64Array): Required<Signal> {
  const { ppg, fs, extraPpg = [], accel = [] } = signal;
  return { ppg: change(ppg), fs, extraPpg: extraPpg.map(change), accel: accel.map(change) };
}

export function splitAtGaps(signal: Signal): { stretches: Stretch[]; gaps: Span[] } {
  const { ppg, fs } = signal;
  const dead = mayHaveDeadRuns(ppg, FLAT_S * fs) ? deadRuns(ppg, FLAT_S * fs) : [];
  const breaks = dead.filter(([start, end]) => end - start > BRIDGED_S * fs);
  const gaps = dead.map(([start, end]) => ({ startS: start / fs, endS: end / fs }));
  const stretches: Stretch[] = [];
  for (let i = 0; i <= breaks.length; i++) {
    const start = breaks[i - 1]?.[1] ?? 0;
    const end = breaks[i]?.[0] ?? ppg.length;
    const span = { startS: start / fs, endS: end / fs };
    if (end - start >= MIN_STRETCH_S * fs) {
      stretches.push({
        startS: span.startS,
        endS: span.endS,
        signal: mapChannels(signal, (channel) => bridged(channel.subarray(start, end))),
      });
    } else if (breaks.length > 0) {
      gaps.push(span);
    }
  }
  return { stretches, gaps: mergeSpans(gaps) };
}
