import type { DataFile } from "./file.js";
import { Malformed } from "./malformed.js";

const BLOCK_BYTES = 256;
const BDF_SIGNATURE = "\xffBIOSEMI";

export interface EdfSignal {
  name: string;
  unit: string;
  /** In each data record. */
  samples: number;
  /** Of its samples within a data record. */
  offsetBytes: number;
  scale: number;
  shift: number;
}

export interface EdfHeader {
  /** 2 in EDF, 3 in BDF. */
  sampleBytes: number;
  headerBytes: number;
  recordBytes: number;
  records: number;
  recordS: number;
  isDiscontinuous: boolean;
  /** The recorder's date and time, read as UTC since the format has no zone. */
  startUnixS?: number;
  signals: EdfSignal[];
}

/** Some writers fill fields with NULs, or write a decimal comma. */
const textIn = (field: string): string => field.replaceAll("\0", " ").trim();
const numberIn = (field: string): number => Number.parseFloat(textIn(field).replace(",", "."));

/** A table can start with a zero and spaces too, so EDF must also show its own length or a date in their places. */
export function hasEdfSignature(head: Buffer): boolean {
  const text = head.toString("latin1");
  const hasOwnLength = numberIn(text.slice(184, 192)) === BLOCK_BYTES * (numberIn(text.slice(252, 256)) + 1);
  const hasDate = /^[^\r\n]{168}\d\d\D\d\d\D..\d\d\D\d\d/.test(text);
  return text.startsWith(BDF_SIGNATURE) || (textIn(text.slice(0, 8)) === "0" && (hasOwnLength || hasDate));
}

/** Years run from 1985. A file that was made anonymous has the first day of them, or an X for its date. */
function startOf(head: string): number | undefined {
  const [day, month, year, hour, minute, second] = (head.slice(168, 184).match(/\d\d/g) ?? []).map(Number);
  if (year === undefined || head.startsWith("01.01.85", 168) || head.startsWith("Startdate X", 88)) return undefined;
  return (
    Date.UTC(year + (year < 85 ? 2000 : 1900), month! - 1, day, hour, minute, second ?? Number.NaN) / 1000 || undefined
  );
}

function parseSignals(header: string, count: number, sampleBytes: number): EdfSignal[] {
  let offsetBytes = 0;
  return Array.from({ length: count }, (_, i) => {
    // Each field is stored for all signals before the next field; `before` is the width of the earlier fields.
    const field = (before: number, width: number): string =>
      header.slice(before * count + i * width, before * count + (i + 1) * width);
    const number = (before: number): number => numberIn(field(before, 8));
    const [physicalMin, physicalMax, digitalMin, digitalMax] = [number(104), number(112), number(120), number(128)];
    const [name, unit, samples] = [textIn(field(0, 16)), textIn(field(96, 8)), number(216)];
    if (!Number.isInteger(samples) || samples < 1) throw new Malformed("a signal has no valid length");
    const scale = (physicalMax - physicalMin) / (digitalMax - digitalMin);
    const signal = { name, unit, samples, offsetBytes, scale, shift: physicalMin - scale * digitalMin };
    offsetBytes += sampleBytes * samples;
    return signal;
  });
}

export function readEdfHeader(file: DataFile): EdfHeader {
  const head = file.read(0, BLOCK_BYTES).toString("latin1");
  const number = (start: number, end: number): number => numberIn(head.slice(start, end));
  const [stated, recordS, count] = [number(236, 244), number(244, 252), number(252, 256)];
  const headerBytes = BLOCK_BYTES * (count + 1);
  const isTimed = Number.isInteger(stated) && recordS >= 0 && Number.isFinite(recordS);
  if (!Number.isInteger(count) || count < 1 || !isTimed || file.size < headerBytes) {
    throw new Malformed("its EDF header is not valid");
  }
  const sampleBytes = head.startsWith(BDF_SIGNATURE) ? 3 : 2;
  const signals = parseSignals(file.read(BLOCK_BYTES, count * BLOCK_BYTES).toString("latin1"), count, sampleBytes);
  const recordBytes = signals.reduce((sum, { samples }) => sum + sampleBytes * samples, 0);
  const stored = Math.floor((file.size - headerBytes) / recordBytes);
  // A recorder that was not stopped leaves the count at −1.
  const records = stated < 0 ? stored : stated;
  if (stored < records || records === 0) {
    throw new Malformed(`it has ${stored} of ${Math.max(1, records)} data records`);
  }
  const isDiscontinuous = /^[EB]DF\+D/.test(head.slice(192));
  return {
    sampleBytes,
    headerBytes,
    recordBytes,
    records,
    recordS,
    isDiscontinuous,
    startUnixS: startOf(head),
    signals,
  };
}
