import { InputError } from "../core/errors.js";
import type { Recording, Reference, ReferenceBeats } from "../core/reference.js";
import { durationS } from "../core/signal.js";
import { type Span, TIME_EPSILON_S } from "../core/spans.js";
import type { Cut } from "../formats/channels.js";

const timesWithin = (timesS: readonly number[], { startS, endS }: Span): number[] =>
  timesS.filter((timeS) => timeS >= startS && timeS < endS).map((timeS) => timeS - startS);

/** What lies wholly inside the span, with times that count from its start. Untimed intervals cannot be placed. */
function cutReference(reference: Reference, { startS, endS }: Span): Reference {
  const { rates, windows, beats, heartbeats, pulseLabels, intervalsMs: _, ...rest } = reference;
  const shifted = (span: Span): Span => ({
    startS: Math.max(span.startS, startS) - startS,
    endS: Math.min(span.endS, endS) - startS,
  });
  const cutBeats = (whole: ReferenceBeats): ReferenceBeats => ({
    ...whole,
    timesS: timesWithin(whole.timesS, { startS, endS }),
    excluded: whole.excluded.filter((span) => span.endS >= startS && span.startS <= endS).map(shifted),
  });
  return {
    ...rest,
    ...(rates && {
      rates: rates
        .filter(({ timeS }) => timeS >= startS && timeS < endS)
        .map((rate) => ({ ...rate, timeS: rate.timeS - startS })),
    }),
    ...(windows && {
      windows: windows
        .filter((window) => window.startS > startS - TIME_EPSILON_S && window.endS < endS + TIME_EPSILON_S)
        .map((window) => ({ ...window, ...shifted(window) })),
    }),
    ...(beats && { beats: cutBeats(beats) }),
    ...(heartbeats && { heartbeats: cutBeats(heartbeats) }),
    ...(pulseLabels && { pulseLabels: cutBeats(pulseLabels) }),
  };
}

function cutEcg({ samples, fs, startS, beatsS }: NonNullable<Recording["ecg"]>, span: Span): Recording["ecg"] {
  const indexAt = (timeS: number): number => Math.max(0, Math.round((timeS - startS) * fs));
  const first = indexAt(span.startS);
  return {
    samples: samples.slice(first, indexAt(span.endS)),
    fs,
    startS: startS + first / fs - span.startS,
    ...(beatsS && { beatsS: timesWithin(beatsS, span) }),
  };
}

/** A part of a record, signal and reference alike, as a record of its own. `id` names it in messages. */
export function cutRecording(
  whole: Recording,
  { fromS = 0, toS = Number.POSITIVE_INFINITY }: Cut,
  id: string,
): Recording {
  const { ppg, fs, extraPpg, accel } = whole.signal;
  const [first, end] = [Math.round(fromS * fs), Math.min(ppg.length, Math.round(toS * fs))];
  if (first === 0 && end === ppg.length) return whole;
  if (first >= end) {
    const lastsS = Number(durationS(whole.signal).toFixed(1));
    throw new InputError(`record ${id} lasts ${lastsS} s, and has no sample in the part asked for. Lower --from-s.`);
  }
  const span = { startS: first / fs, endS: end / fs };
  const reference = cutReference(whole.reference, span);
  if (!reference.beats?.timesS.length && !reference.windows?.some(({ hrBpm }) => hrBpm !== null)) {
    throw new InputError(
      `record ${id} has no reference beat or whole reference window in the part asked for. Widen --from-s and --to-s.`,
    );
  }
  const part = (samples: Float64Array): Float64Array => samples.slice(first, end);
  return {
    ...whole,
    signal: {
      ...whole.signal,
      ppg: part(ppg),
      ...(extraPpg && { extraPpg: extraPpg.map(part) }),
      ...(accel && { accel: accel.map(part) }),
    },
    reference,
    ...(whole.ecg && { ecg: cutEcg(whole.ecg, span) }),
  };
}
