import { createHash } from "node:crypto";
import { fileError, InputError } from "../../core/errors.js";
import { type Recording, type Reference, type ReferenceBeats, referenceFromBeats } from "../../core/reference.js";
import { durationS as durationOf } from "../../core/signal.js";
import { mergeSpans, touches } from "../../core/spans.js";
import { readRecording, type UserRecording } from "../../recordings/read-recording.js";
import type { RecordSource } from "../dataset.js";
import { ecgReference, MIN_ECG_RATE_HZ } from "../ecg/reference.js";
import type { ManifestEntry } from "./manifest.js";
import { readBeatsS, readRates } from "./manifest-reference.js";

function heartbeatsOf(recording: UserRecording, column: string, path: string): ReferenceBeats {
  const { samples, fs } = recording.channel(column);
  if (fs < MIN_ECG_RATE_HZ) {
    throw fileError(
      path,
      `its ECG has ${fs} Hz, and finding R peaks needs ${MIN_ECG_RATE_HZ}`,
      'Give "beats" or "rates" instead.',
    );
  }
  if (Math.abs(samples.length / fs / durationOf(recording.signal) - 1) > 0.05) {
    throw fileError(
      path,
      `at ${fs} Hz its ECG does not last as long as its PPG`,
      'Store its rate beside it, or give "beats" instead.',
    );
  }
  return ecgReference(samples, fs);
}

/**
 * With several references, given beats decide F1, the ECG decides intervals, and given rates decide the rate errors.
 */
async function load({ files, options }: RecordSource): Promise<Recording> {
  const entry = options as ManifestEntry;
  const recording = await readRecording(files.ppg!, entry);
  const { signal, choices, warnings } = recording;
  const clock = { fs: signal.fs, durationS: durationOf(signal) };
  const excluded = mergeSpans((entry.artifacts ?? []).map(([startS, endS]) => ({ startS, endS })));
  const beats =
    entry.beats === undefined ? undefined : { timesS: await readBeatsS(files.beats ?? entry.beats, clock), excluded };
  const rates = files.rates ? await readRates(files.rates, clock, excluded) : {};

  let reference: Reference = beats ? referenceFromBeats(beats, clock.durationS) : {};
  if (entry.ecg !== undefined) {
    const found = heartbeatsOf(recording, entry.ecg, files.ppg!);
    const heartbeats = { timesS: found.timesS, excluded: mergeSpans([...found.excluded, ...excluded]) };
    reference = { ...referenceFromBeats(heartbeats, clock.durationS), beats: beats ?? heartbeats };
  }
  reference = { ...reference, ...rates };
  const hasBeat = reference.beats?.timesS.some((timeS) => !touches(reference.beats!.excluded, timeS));
  if (!hasBeat && !reference.windows?.some((window) => window.hrBpm !== null)) {
    throw fileError(
      files.ppg!,
      "its reference has no beat or rate outside the artifacts",
      "Check its entry in the manifest.",
    );
  }
  // What is detected from an ECG stays out, as a better detector would make the same data look different.
  const referenceFingerprint = createHash("sha256")
    .update(JSON.stringify([beats, rates, excluded]))
    .digest("hex")
    .slice(0, 16);
  return {
    signal,
    reference,
    origin: {
      input: { column: choices.column, fs: signal.fs, polarity: choices.polarity },
      referenceFingerprint,
      warnings,
    },
  };
}

export async function loadManifestRecord(source: RecordSource): Promise<Recording> {
  try {
    return await load(source);
  } catch (error) {
    // What analyze takes as a flag, a manifest takes as a key.
    if (error instanceof InputError) {
      error.message = error.message.replace(/ --(fs|column)\b/g, ' "$1" in the manifest');
    }
    throw error;
  }
}
