// An ECG or an accelerometer, in the recording or in a file of its own.
import { fileError } from "../../core/errors.js";
import { durationS } from "../../core/signal.js";
import {
  accelerometerColumns,
  isBookkeeping,
  labelOf,
  listColumns,
  requireColumns,
  sureEcgColumns,
  timeColumn,
} from "../../recordings/columns.js";
import { words } from "../../recordings/names.js";
import { onePiece, resampleOnto } from "../../recordings/pieces.js";
import { readSeries } from "../../recordings/series.js";
import { bestLead } from "../ecg/best-lead.js";
import { MIN_ECG_RATE_HZ } from "../ecg/reference.js";
import { ifReadable } from "../if-readable.js";
import { columnOf, type Given, type Host, recordingStartS, type Source, sourceOf } from "./sources.js";

/** An accelerometer that covers less of the record than this gets a warning. */
const ENOUGH_COVER = 0.9;

interface Waveform {
  samples: Float64Array;
  fs: number;
  /** From the first sample of the recording's file. */
  startS: number;
}

function readWaveforms(host: Host, { file, isOwn, fs: given }: Source, columns: readonly number[]): Waveform[] {
  const { recording } = host;
  if (isOwn && given === undefined) {
    const nameOf = (column: number): string => file.channels[column]!.name || labelOf(file, column);
    return columns.map((column) => ({ ...recording.channel(nameOf(column)), startS: recording.fromS }));
  }
  const { channels, fs, startUnixS, firstStampS, warnings } = readSeries(file, columns, { fs: given });
  file.warnings.push(...warnings);
  const firstS = recording.startUnixS === null ? (firstStampS ?? startUnixS) : (startUnixS ?? firstStampS);
  const startS = isOwn || firstS === null ? (file.cutFromS ?? 0) : firstS - recordingStartS(host, file.path, firstS);
  return channels.map((samples) => ({ samples, fs, startS }));
}

/** A column of the ECG, if beats can be looked for in it. */
function readLead(host: Host, source: Source, column: number): Waveform & { column: number } {
  const { file, isOwn } = source;
  const lead = readWaveforms(host, source, [column])[0]!;
  const { samples, fs } = lead;
  if (fs < MIN_ECG_RATE_HZ) {
    const cause = `its ECG has ${fs} Hz, and finding R peaks needs ${MIN_ECG_RATE_HZ}`;
    throw fileError(file.path, cause, 'Give "beats" or "rates" instead.');
  }
  if (isOwn && source.fs === undefined && Math.abs(samples.length / fs / durationS(host.recording.signal) - 1) > 0.05) {
    const cure = 'Store its rate beside it, give its "fs", or give "beats" instead.';
    throw fileError(file.path, `at ${fs} Hz its ECG does not last as long as its PPG`, cure);
  }
  return { ...lead, column };
}

export async function readEcg(host: Host): Promise<Given> {
  const source = await sourceOf(host, "ecg");
  const { file, isOwn } = source;
  const leads = sureEcgColumns(file);
  const usual = columnOf(source, "ecg", leads);
  // A monitor's record lists every lead that was ever on, so in a part of it some are empty.
  function* readable(): Generator<ReturnType<typeof readLead>, undefined> {
    for (const column of source.column === undefined ? leads : []) {
      const lead = ifReadable(() => readLead(host, source, column));
      if (lead) yield lead;
    }
  }
  const others = readable();
  const first = others.next().value ?? readLead(host, source, usual);
  const { beats: found, column, ...ecg } = bestLead(first, () => [...others]);
  if (column !== usual) {
    file.warnings.push(
      `The reference is from ${labelOf(file, column)}, as much of ${labelOf(file, usual)} is unusable.`,
    );
  }
  const { startS } = ecg;
  const beats = {
    timesS: found.timesS.map((timeS) => timeS + startS),
    excluded: found.excluded.map((span) => ({ startS: span.startS + startS, endS: span.endS + startS })),
  };
  const isTailored = isOwn && source.fs === undefined;
  const content = isTailored ? [] : [first.samples, [first.fs, first.startS]];
  return { path: file.path, isOwn, isTailored, beats, ecg, content };
}

function axesOf({ file, column, columns = column === undefined ? undefined : [column], isOwn }: Source): number[] {
  if (columns) return columns.flatMap((name) => requireColumns(file, name));
  const filled = [...file.channels.keys()].filter((i) => i !== timeColumn(file) && !isBookkeeping(file, i));
  const lettered = filled.filter((i) => /^[xyz]\b/.test(words(file.channels[i]!.name)));
  const named = accelerometerColumns(file);
  const found = named.length > 0 ? named : [lettered, isOwn ? [] : filled].find(({ length }) => length === 3);
  if (found) return found;
  const cure = 'Name them, as in "accel": { "file": …, "columns": [ … ] }.';
  throw fileError(file.path, `it is unclear which are the accelerometer's axes: ${listColumns(file)}`, cure);
}

/** The axes on the PPG's own clock. They are worn with it, so a reference's offset is not theirs. */
export async function readAccel(host: Host): Promise<Float64Array[]> {
  const { file, entry, recording } = host;
  const source: Source = Array.isArray(entry.accel)
    ? { file, isOwn: true, columns: entry.accel }
    : await sourceOf(host, "accel");
  const axes = readWaveforms(host, source, axesOf(source)).map(({ samples, fs, startS }) => {
    const pieces = [{ ...onePiece(samples.length, fs)[0]!, startS: startS + (source.offsetS ?? 0) }];
    return resampleOnto({ samples, fs, pieces }, recording.pieces, recording.signal.fs);
  });
  const cover = axes[0]!.filter(Number.isFinite).length / axes[0]!.length;
  if (cover === 0) {
    const cure = 'If its clock differs, give "offsetS" in "accel".';
    throw fileError(source.file.path, "the accelerometer has no sample in the time of the recording", cure);
  }
  if (cover < ENOUGH_COVER)
    recording.warnings.push(`The accelerometer covers ${Math.floor(100 * cover)}% of the record.`);
  return axes;
}
