import { fileError } from "../../core/errors.js";
import { type DataFile, GET_AGAIN } from "../file.js";

/** A week of beats takes 2 MB. */
const MAX_BYTES = 50_000_000;
const [NOTE, LAST_LABEL] = [22, 49];
/** Codes that are no label: SKIP lengthens the next interval, and the others describe the label before them. */
const [SKIP, NUM, SUB, CHN, AUX] = [59, 60, 61, 62, 63];
/** N L R a V F J A S E j / Q, then B ? e n f r. The other labels mark rhythms, noise, waves and comments. */
const BEAT_CODES = new Set([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 25, 30, 34, 35, 38, 41]);

export interface Annotation {
  /** From the start of the record. */
  tick: number;
  code: number;
  subtype: number;
  channel: number;
  number: number;
  note: string;
}

export interface AnnotationFile {
  annotations: Annotation[];
  /** Ticks a second, where the file states it. Otherwise a tick is one frame of the record. */
  tickHz?: number;
}

const signedByte = (value: number): number => (value << 24) >> 24;

/** The labels and the number of bytes up to the end mark, or what is wrong with the bytes. */
function parse(bytes: Buffer): { annotations: Annotation[]; end: number } | string {
  const annotations: Annotation[] = [];
  let [tick, channel, number] = [0, 0, 0];
  for (let at = 0; at + 2 <= bytes.length; ) {
    const word = bytes.readUInt16LE(at);
    const [code, value] = [word >> 10, word & 0x3ff];
    const last = annotations.at(-1);
    at += 2;
    if (word === 0) return { annotations, end: at };
    if (code <= LAST_LABEL) {
      tick += value;
      annotations.push({ tick, code, subtype: 0, channel, number, note: "" });
    } else if (code === SKIP) {
      if (at + 4 > bytes.length) break;
      tick += (bytes.readUInt16LE(at) << 16) | bytes.readUInt16LE(at + 2);
      at += 4;
    } else if (code < SKIP || !last) return `it has the unknown code ${code} at byte ${at - 2}`;
    else if (code === NUM) last.number = number = signedByte(value);
    else if (code === SUB) last.subtype = signedByte(value);
    else if (code === CHN) last.channel = channel = value & 0xff;
    else if (code === AUX) {
      last.note = bytes.toString("latin1", at, at + value).split("\0")[0]!;
      at += value + (value % 2);
    }
  }
  return "it has no end mark";
}

/** The format has no signature, so this asks whether the whole file parses, ends at its end mark and runs forward. */
export function isAnnotationFile(file: DataFile): boolean {
  if (file.size % 2 !== 0 || file.size > MAX_BYTES || file.read(file.size - 2, 2).some(Boolean)) return false;
  const bytes = file.read(0, file.size);
  const parsed = parse(bytes);
  if (typeof parsed === "string" || bytes.subarray(parsed.end).some(Boolean)) return false;
  // Small 16-bit samples parse too, as labels of code 0, which real files use only once, after their opening notes.
  const labels = parsed.annotations.filter(({ code }) => code > 0);
  const runsForward = labels.every(({ tick }, i) => tick >= (labels[i - 1]?.tick ?? 0));
  return labels.length > 0 && parsed.annotations.length - labels.length <= 1 && runsForward;
}

/** A WFDB annotation file in MIT format. */
export function readAnnotations(file: DataFile): AnnotationFile {
  const { path, size } = file;
  const cure = "Check that it is the right file.";
  if (size > MAX_BYTES) throw fileError(path, `it is over the limit of ${MAX_BYTES / 1e6} MB for annotations`, cure);
  const bytes = file.read(0, size);
  const parsed = parse(bytes);
  if (typeof parsed === "string") {
    throw fileError(path, `it is cut short, damaged or no WFDB annotation file: ${parsed}`, GET_AGAIN);
  }
  if (bytes.subarray(parsed.end).some(Boolean)) {
    throw fileError(path, "it is damaged or no WFDB annotation file: it goes on after its end mark", GET_AGAIN);
  }
  const annotations = parsed.annotations.filter(({ code }) => code > 0);
  const resolution = annotations.find(
    ({ tick, code, note }) => tick === 0 && code === NOTE && note.startsWith("## time resolution:"),
  );
  if (!resolution) return { annotations };
  const tickHz = Number(resolution.note.split(":")[1]);
  if (!(tickHz > 0 && Number.isFinite(tickHz))) throw fileError(path, "its time resolution is no rate", GET_AGAIN);
  return { annotations, tickHz };
}

/**
 * The times of the beats, rising, in seconds from the start of the record. `frameHz` is the rate on the first line of
 * the record's header, which counts where the file states no resolution of its own.
 */
export function readAnnotatedBeats(file: DataFile, frameHz: number | undefined): Float64Array {
  const { annotations, tickHz = frameHz } = readAnnotations(file);
  if (tickHz === undefined) {
    throw fileError(file.path, "it counts samples and states no rate", "Put its record's .hea file beside it.");
  }
  // A beat may be labelled once on each lead.
  const ticks = new Set(annotations.filter(({ code }) => BEAT_CODES.has(code)).map(({ tick }) => tick));
  return Float64Array.from(ticks, (tick) => tick / tickHz).sort();
}
