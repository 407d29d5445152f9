// A recording with long pauses or a clock reset is held as pieces, end to end, with a short gap between them.
import type { Estimate } from "../core/estimate.js";
import { firstIndex, type Span, TIME_EPSILON_S } from "../core/spans.js";
import { sampleAt } from "../dsp/resample.js";
import { mean } from "../dsp/statistics.js";

/** A pause longer than this parts two sittings. */
export const SITTING_PAUSE_S = 600;
/** Pieces start on multiples of this in the signal, so that each meets a method's windows as a file of its own would. */
const GRID_S = 10;
const MIN_GAP_S = 1;

export interface Piece {
  /** Where it starts in the signal. */
  signalS: number;
  /** Where it starts in the recording, from the first sample of the whole. */
  startS: number;
  durationS: number;
}

/** The sample at which a piece starts, and the time that was taken out before it. */
export interface Break {
  sample: number;
  pauseS: number;
}

export const onePiece = (length: number, fs: number): Piece[] => [{ signalS: 0, startS: 0, durationS: length / fs }];

const samplesOf = ({ signalS, durationS }: Piece, fs: number): [first: number, end: number] => [
  Math.round(signalS * fs),
  Math.round((signalS + durationS) * fs),
];

/** Parts `length` unbroken samples at `breaks`. `spread` then lays a channel out with the gaps. */
export function partAt(
  breaks: readonly Break[],
  length: number,
  fs: number,
): { pieces: Piece[]; spread(samples: Float64Array): Float64Array } {
  const starts = [{ sample: 0, pauseS: 0 }, ...breaks];
  let [signalS, pausedS] = [0, 0];
  const pieces = starts.map(({ sample, pauseS }, i) => {
    pausedS += pauseS;
    const piece = {
      signalS,
      startS: sample / fs + pausedS,
      durationS: ((starts[i + 1]?.sample ?? length) - sample) / fs,
    };
    signalS = Math.ceil(GRID_S * Math.ceil((signalS + piece.durationS + MIN_GAP_S) / GRID_S) * fs - 1e-6) / fs;
    return piece;
  });
  const spread = (samples: Float64Array): Float64Array => {
    if (breaks.length === 0) return samples;
    const signal = new Float64Array(samplesOf(pieces.at(-1)!, fs)[1]).fill(Number.NaN);
    for (const [i, { sample }] of starts.entries()) {
      signal.set(samples.subarray(sample, starts[i + 1]?.sample ?? length), samplesOf(pieces[i]!, fs)[0]);
    }
    return signal;
  };
  return { pieces, spread };
}

/** What lies between two times of the recording: the samples of the signal, and their pieces. None if nothing does. */
export function cutPieces(
  pieces: readonly Piece[],
  fs: number,
  { startS: fromS, endS: toS }: Span,
): { first: number; end: number; pieces: Piece[] } {
  const kept = pieces.flatMap(({ signalS, startS, durationS }) => {
    const [first, end] = [Math.max(0, fromS - startS), Math.min(durationS, toS - startS)].map(
      (timeS) => Math.round(timeS * fs) / fs,
    ) as [number, number];
    return first < end ? { signalS: signalS + first, startS: startS + first, durationS: end - first } : [];
  });
  if (kept.length === 0) return { first: 0, end: 0, pieces: [] };
  const [first, end] = [samplesOf(kept[0]!, fs)[0], samplesOf(kept.at(-1)!, fs)[1]];
  return { first, end, pieces: kept.map((piece) => ({ ...piece, signalS: piece.signalS - kept[0]!.signalS })) };
}

/** Samples with their place in time. */
export interface Placed {
  samples: Float64Array;
  fs: number;
  pieces: readonly Piece[];
}

/** Reads `source` at the moments of other pieces, at `fs`. Where it has nothing, the result is NaN. */
export function resampleOnto(source: Placed, pieces: readonly Piece[], fs: number): Float64Array {
  const result = new Float64Array(samplesOf(pieces.at(-1)!, fs)[1]).fill(Number.NaN);
  // Going down in rate, a mean over each step keeps fast movement from folding back.
  const reach = Math.floor(source.fs / fs / 2);
  let next = 0;
  for (const piece of pieces) {
    const [first, end] = samplesOf(piece, fs);
    for (let i = first; i < end; i++) {
      const timeS = piece.startS + (i - first) / fs;
      while (timeS >= (source.pieces[next + 1]?.startS ?? Number.POSITIVE_INFINITY)) next++;
      const { signalS, startS, durationS } = source.pieces[next]!;
      if (timeS < startS - 1 / source.fs || timeS > startS + durationS) continue;
      const position = (signalS + timeS - startS) * source.fs;
      const nearest = Math.round(position);
      result[i] =
        reach > 0
          ? mean(source.samples.subarray(Math.max(0, nearest - reach), nearest + reach + 1))
          : sampleAt(source.samples, Math.abs(position - nearest) < 1e-6 ? nearest : position);
    }
  }
  return result;
}

export const recordedS = (pieces: readonly Piece[]): number =>
  pieces.reduce((sum, { durationS }) => sum + durationS, 0);

/** An estimate of the signal, in the recording's own time. Windows that reach into a pause are left out. */
export function inRecordingTime(estimate: Estimate, pieces: readonly Piece[]): Estimate {
  if (pieces.length === 1 && pieces[0]!.startS === 0) return estimate;
  // A piece may start up to a sample after its first window.
  const slackS = 0.1;
  const pieceAt = (timeS: number): Piece =>
    pieces[Math.max(0, firstIndex(pieces.length, (i) => pieces[i]!.signalS > timeS + slackS) - 1)]!;
  const placed = (timeS: number, { signalS, startS, durationS }: Piece = pieceAt(timeS)): number =>
    startS + Math.min(timeS - signalS, durationS);
  const isInside = ({ startS, endS }: Span): boolean => {
    const { signalS, durationS } = pieceAt(startS);
    return endS <= signalS + durationS + slackS;
  };
  const moved = <T extends Span>(span: T): T => ({ ...span, startS: placed(span.startS), endS: placed(span.endS) });
  return {
    ...estimate,
    beats: estimate.beats.map(({ timeS, announcedS, ...beat }) => ({
      ...beat,
      timeS: placed(timeS),
      ...(announcedS === undefined ? {} : { announcedS: placed(announcedS) }),
    })),
    windows: estimate.windows.filter(isInside).map(moved),
    shown: estimate.shown?.map(({ fromS, hrBpm }) => ({ fromS: placed(fromS), hrBpm })),
    gaps: estimate.gaps.map(moved).filter(({ startS, endS }) => endS - startS > TIME_EPSILON_S),
  };
}
