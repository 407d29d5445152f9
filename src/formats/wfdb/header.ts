import { isAbsolute, normalize, sep } from "node:path";
import { fileError } from "../../core/errors.js";
import { GET_AGAIN, openFile } from "../file.js";
import { readText, splitLines } from "../text.js";

const DEFAULT_RATE_HZ = 250;
const DEFAULT_GAIN = 200;
const MAX_HEADER_BYTES = 5_000_000;
const MAX_SIGNALS = 1024;

/** In place of a file or a segment, this says that there are no samples. */
export const NOTHING = "~";

export interface SignalSpec {
  /** Relative to the header's folder. */
  file: string;
  format: number;
  perFrame: number;
  /** Its first sample is stored this many frames into the file. */
  skewFrames: number;
  offsetBytes: number;
  gain: number;
  baseline: number;
  unit?: string;
  /** Where format 8 starts to add its differences. */
  initial: number;
  checksum?: number;
  name: string;
}

export interface SegmentSpec {
  name: string;
  frames: number;
}

/** A record lists either its signals or its segments. */
export interface WfdbHeader {
  path: string;
  frameHz: number;
  /** 0 where the header leaves it open. */
  frames: number;
  /** The record's date and time, read as UTC since the format has no zone. */
  startUnixS?: number;
  signals: SignalSpec[];
  segments: SegmentSpec[];
  /** Without their "#". */
  comments: string[];
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

function fileBelow(name: string, path: string): string {
  const file = normalize(name);
  if (isAbsolute(file) || file.split(sep)[0] === ".." || file.includes("\0")) {
    const cure = "Put the file beside the header, and give its plain name there.";
    throw fileError(path, `it names ${JSON.stringify(name.slice(0, 60))}, which is not in its folder`, cure);
  }
  return file;
}

function parseSignal(line: string, path: string): SignalSpec {
  const [file = "", formatField = "", gainField = "", , zero = "0", initial = zero, checksum, , ...description] =
    line.split(/\s+/);
  const [, format, perFrame = "1", skew = "0", offset = "0"] =
    /^(\d+)(?:x(\d{1,6}))?(?::(\d{1,9}))?(?:\+(\d{1,15}))?$/.exec(formatField) ?? [];
  const [, gain, baseline = zero, unit] = /^([^(/]*)(?:\(([^)]+)\))?(?:\/(.*))?$/.exec(gainField) ?? [];
  if (![format, gain, baseline, initial, checksum ?? 0].map(Number).every(Number.isFinite)) {
    throw fileError(path, `"${line.slice(0, 60)}" is not a WFDB signal line`, GET_AGAIN);
  }
  return {
    file: fileBelow(file, path),
    format: Number(format),
    perFrame: Number(perFrame) || 1,
    skewFrames: Number(skew),
    offsetBytes: Number(offset),
    gain: Number(gain) || DEFAULT_GAIN,
    baseline: Number(baseline),
    unit: unit || undefined,
    initial: Number(initial),
    checksum: checksum === undefined ? undefined : Number(checksum),
    name: description.join(" ").replace(/,$/, ""),
  };
}

function parseSegment(line: string, path: string): SegmentSpec {
  const [name = "", frames] = line.split(/\s+/);
  if (!isCount(Number(frames))) throw fileError(path, `"${line.slice(0, 60)}" is not a WFDB segment line`, GET_AGAIN);
  return { name: fileBelow(name, path), frames: Number(frames) };
}

/** From "13:05:00.5" and "25/4/1989". Hours and minutes may be left out, and "0/0/0" is no date. */
function startOf(time = "", date = ""): number | undefined {
  const [day, month, year] = date.split("/").map(Number);
  if (!day || !month || !year) return undefined;
  const sinceMidnightS = time.split(":").reduce((total, part) => 60 * total + Number(part), 0);
  return Date.UTC(year, month - 1, day) / 1000 + sinceMidnightS || undefined;
}

/** Reads the header file alone. */
export function readWfdbHeader(path: string): WfdbHeader {
  openFile(path, MAX_HEADER_BYTES);
  const all = splitLines(readText(path)).map((line) => line.trim());
  const comments = all.filter((line) => line.startsWith("#")).map((line) => line.slice(1).trim());
  const [recordLine = "", ...lines] = all.filter((line) => line !== "" && !line.startsWith("#"));
  const [record = "", signalsText, rateText = "", framesText = "0", time, date] = recordLine.split(/\s+/);
  const segmentsText = record.match(/\/(\d+)$/)?.[1];
  // After a slash comes the rate of a tape counter, which has no bearing on the samples.
  const frameHz = Number(rateText.split("/")[0] || DEFAULT_RATE_HZ);
  const [signalCount, frames] = [Number(signalsText), Number(framesText)];
  if (!isCount(signalCount) || !(frameHz > 0 && Number.isFinite(frameHz)) || !isCount(frames)) {
    throw fileError(path, "its first line is not a WFDB record line", GET_AGAIN);
  }
  if (signalCount > MAX_SIGNALS) {
    throw fileError(path, `its ${signalCount} signals are over the limit of ${MAX_SIGNALS}`, "Save fewer with xform.");
  }
  const [count, kind] = segmentsText ? [Number(segmentsText), "segments"] : [signalCount, "signals"];
  if (lines.length < count) {
    throw fileError(path, `it is cut short: it lists ${lines.length} of ${count} ${kind}`, GET_AGAIN);
  }
  const listed = lines.slice(0, count);
  const signals = segmentsText ? [] : listed.map((line) => parseSignal(line, path));
  const segments = segmentsText ? listed.map((line) => parseSegment(line, path)) : [];
  return { path, frameHz, frames, startUnixS: startOf(time, date), signals, segments, comments };
}
