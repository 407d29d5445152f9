import { Malformed } from "../malformed.js";
import { BitReader } from "./bit-reader.js";

/** What a FLAC stream says of itself at its start. */
export interface StreamInfo {
  channels: number;
  bits: number;
  maxBlock: number;
  /** In each channel; 0 where the stream leaves it open. */
  samples: number;
}

export interface FlacFrame {
  /** The number of its first sample in the stream. */
  first: number;
  channels: Int32Array[];
  sizeBytes: number;
}

const [LEFT_SIDE, SIDE_RIGHT, MID_SIDE] = [8, 9, 10];
const FIXED_PREDICTORS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

/** The check that FLAC puts after a frame's header (8 bits) and after the whole frame (16 bits). */
function crcOf(bits: number, polynomial: number): (bytes: Buffer, end: number) => number {
  const mask = 2 ** bits - 1;
  const table = Uint16Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << (bits - 8);
    for (let i = 0; i < 8; i++) crc = ((crc << 1) & mask) ^ (crc >> (bits - 1) ? polynomial : 0);
    return crc;
  });
  return (bytes, end) => {
    let crc = 0;
    for (let i = 0; i < end; i++) crc = ((crc << 8) & mask) ^ table[(crc >> (bits - 8)) ^ bytes[i]!]!;
    return crc;
  };
}
const [crc8, crc16] = [crcOf(8, 0x07), crcOf(16, 0x8005)];

/** A number of up to 36 bits, spelt as UTF-8 spells a character. */
function codedNumber(reader: BitReader): number {
  const lead = reader.unsigned(8);
  const ones = Math.clz32(~lead << 24);
  let value = lead & (0x7f >> ones);
  for (let i = 1; i < ones; i++) value = value * 64 + (reader.unsigned(8) & 0x3f);
  return value;
}

function blockLength(code: number, reader: BitReader): number {
  if (code === 6 || code === 7) return reader.unsigned(8 * (code - 5)) + 1;
  return code === 1 ? 192 : code < 6 ? 144 << code : 1 << code;
}

function readHeader(reader: BitReader, info: StreamInfo): { first: number; length: number; layout: number } {
  if (reader.unsigned(15) !== 0x7ffc) throw new Malformed("a frame does not start where it should");
  const countsSamples = reader.unsigned(1) === 1;
  const [lengthCode, rateCode, layout] = [reader.unsigned(4), reader.unsigned(4), reader.unsigned(4)];
  // The bits of a sample are known from the stream, and the rate from the WFDB header.
  reader.unsigned(4);
  const number = codedNumber(reader);
  const length = blockLength(lengthCode, reader);
  if (rateCode >= 12) reader.unsigned(rateCode === 12 ? 8 : 16);
  const isIntact = crc8(reader.bytes, reader.align()) === reader.unsigned(8);
  if (!isIntact || layout > MID_SIDE || (layout < LEFT_SIDE ? layout + 1 : 2) !== info.channels) {
    throw new Malformed("a frame's header fails its check");
  }
  return { first: countsSamples ? number : number * info.maxBlock, length, layout };
}

/** Fills all but the first `order` samples with what the predictor leaves over, which is stored in Rice codes. */
function readResiduals(reader: BitReader, samples: Int32Array, order: number): void {
  const parameterBits = 4 + reader.unsigned(2);
  const partitions = 1 << reader.unsigned(4);
  if (parameterBits > 5 || samples.length % partitions !== 0) throw new Malformed("a frame is of no known kind");
  for (let partition = 1, i = order; partition <= partitions; partition++) {
    const end = (partition * samples.length) / partitions;
    const parameter = reader.unsigned(parameterBits);
    if (parameter === (1 << parameterBits) - 1) {
      for (const bits = reader.unsigned(5); i < end; i++) samples[i] = reader.signed(bits);
    }
    for (; i < end; i++) {
      const folded = (reader.unary() << parameter) | reader.unsigned(parameter);
      samples[i] = (folded >>> 1) ^ -(folded & 1);
    }
  }
}

function readPredictor(reader: BitReader, order: number): { weights: number[]; shift: number } {
  const [precision, shift] = [reader.unsigned(4) + 1, reader.unsigned(5)];
  return { weights: Array.from({ length: order }, () => reader.signed(precision)), shift };
}

function readPredicted(reader: BitReader, samples: Int32Array, kind: number, bits: number): void {
  const fixed = FIXED_PREDICTORS[kind - 8];
  if (!fixed && kind < 32) throw new Malformed("a frame is of no known kind");
  const order = fixed?.length ?? kind - 31;
  for (let i = 0; i < order; i++) samples[i] = reader.signed(bits);
  const { weights, shift } = fixed ? { weights: fixed, shift: 0 } : readPredictor(reader, order);
  readResiduals(reader, samples, order);
  // The sum can pass 32 bits, so it is divided, not shifted.
  const scale = 2 ** -shift;
  for (let i = order; i < samples.length; i++) {
    let sum = 0;
    for (let k = 0; k < order; k++) sum += weights[k]! * samples[i - 1 - k]!;
    samples[i]! += Math.floor(sum * scale);
  }
}

function readChannel(reader: BitReader, length: number, storedBits: number): Int32Array {
  const kind = reader.unsigned(7);
  const zeroBits = reader.unsigned(1) === 1 ? reader.unary() + 1 : 0;
  const bits = storedBits - zeroBits;
  if (kind > 63 || bits < 1) throw new Malformed("a frame is of no known kind");
  const samples = new Int32Array(length);
  if (kind === 0) samples.fill(reader.signed(bits));
  else if (kind === 1) for (let i = 0; i < length; i++) samples[i] = reader.signed(bits);
  else readPredicted(reader, samples, kind, bits);
  return zeroBits > 0 ? samples.map((sample) => sample << zeroBits) : samples;
}

/** Two channels may be stored as their difference, the side, and either one of them or their mean. */
function undoStereo(layout: number, first: Int32Array, second: Int32Array): void {
  for (let i = 0; i < first.length; i++) {
    const side = layout === SIDE_RIGHT ? first[i]! : second[i]!;
    if (layout === SIDE_RIGHT) first[i]! += second[i]!;
    if (layout === MID_SIDE) first[i]! += (side + 1) >> 1;
    second[i] = first[i]! - side;
  }
}

/** Decodes the frame with which `bytes` start. */
export function decodeFrame(bytes: Buffer, info: StreamInfo): FlacFrame {
  const reader = new BitReader(bytes);
  const { first, length, layout } = readHeader(reader, info);
  const side = layout < LEFT_SIDE ? -1 : layout === SIDE_RIGHT ? 0 : 1;
  const channels = Array.from({ length: info.channels }, (_, channel) =>
    readChannel(reader, length, info.bits + (channel === side ? 1 : 0)),
  );
  if (crc16(bytes, reader.align()) !== reader.unsigned(16)) throw new Malformed("a frame fails its check");
  if (side >= 0) undoStereo(layout, channels[0]!, channels[1]!);
  return { first, channels, sizeBytes: reader.align() };
}
