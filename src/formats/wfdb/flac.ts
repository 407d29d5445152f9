// FLAC (RFC 9639) is decoded here because the decoders on npm are made for playing sound: they give floats, cannot
// start in the middle, and pass over a damaged frame, which would move every later sample in time.
import type { Extent } from "../extent.js";
import type { DataFile } from "../file.js";
import { Malformed, parsing } from "../malformed.js";
import { decodeFrame, type FlacFrame, type StreamInfo } from "./flac-frame.js";

const STREAM_INFO_END = 42;
const MAX_METADATA_BLOCKS = 1000;
const CHUNK_BYTES = 2 ** 20;
/** Bounds the search for a frame among bytes that only look like the start of one. */
const MAX_FALSE_STARTS = 200;

export interface FlacStream extends StreamInfo {
  /** Puts these samples of a channel in `into`. */
  read(channel: number, extent: Extent, into: Float64Array): void;
}

function readStreamInfo(file: DataFile): StreamInfo {
  const head = file.read(0, STREAM_INFO_END);
  if (head.length < STREAM_INFO_END || head.toString("latin1", 0, 4) !== "fLaC") {
    throw new Malformed("it is no FLAC stream, as its header says");
  }
  return {
    maxBlock: head.readUInt16BE(10),
    channels: ((head[20]! >> 1) & 7) + 1,
    bits: ((head.readUInt16BE(20) >> 4) & 31) + 1,
    samples: head.readUIntBE(21, 5) % 2 ** 36,
  };
}

function firstFrameAt(file: DataFile): number {
  for (let at = 4, blocks = 0; at + 4 <= file.size && blocks < MAX_METADATA_BLOCKS; blocks++) {
    const head = file.read(at, 4);
    at += 4 + head.readUIntBE(1, 3);
    if (head[0]! >= 0x80) return at;
  }
  throw new Malformed("it has no frames");
}

/** Twice what a frame takes with no compression at all. */
const frameLimitBytes = ({ maxBlock, channels, bits }: StreamInfo): number => 1024 + (maxBlock * channels * bits) / 4;

function* framesFrom(file: DataFile, start: number, info: StreamInfo): Generator<FlacFrame> {
  for (let at = start; at < file.size; ) {
    const chunk = file.read(at, CHUNK_BYTES + Math.ceil(frameLimitBytes(info)));
    let used = 0;
    do {
      const frame = decodeFrame(chunk.subarray(used), info);
      used += frame.sizeBytes;
      yield frame;
    } while (used < Math.min(CHUNK_BYTES, chunk.length));
    at += used;
  }
}

/** The first intact frame soon after a place in the file. */
function frameAfter(file: DataFile, start: number, info: StreamInfo): { at: number; first: number } | undefined {
  const bytes = file.read(start, Math.ceil(2 * frameLimitBytes(info)));
  for (let at = 0, tries = 0; at < bytes.length && tries < MAX_FALSE_STARTS; at++) {
    if (bytes[at] !== 0xff || bytes[at + 1]! >> 1 !== 0x7c) continue;
    try {
      return { at: start + at, first: decodeFrame(bytes.subarray(at), info).first };
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      tries++;
    }
  }
  return undefined;
}

/** A frame that starts at or shortly before a sample, found by halving the file. */
function seek(file: DataFile, sample: number, info: StreamInfo): { at: number; first: number } {
  let low = { at: firstFrameAt(file), first: 0 };
  for (let high = file.size; sample > 0 && high - low.at > frameLimitBytes(info); ) {
    const middle = Math.floor((low.at + high) / 2);
    const found = frameAfter(file, middle, info);
    if (found && found.first <= sample) low = found;
    else high = middle;
  }
  return low;
}

function readChannel(
  file: DataFile,
  info: StreamInfo,
  channel: number,
  { from, to }: Extent,
  into: Float64Array,
): void {
  const start = seek(file, from, info);
  let next = start.first;
  for (const { first, channels } of framesFrom(file, start.at, info)) {
    if (first !== next) throw new Malformed("a frame is missing");
    const samples = channels[channel]!;
    next += samples.length;
    if (next > from) into.set(samples.subarray(Math.max(0, from - first), to - first), Math.max(0, first - from));
    if (next >= to) return;
  }
  throw new Malformed(`it ends after ${next} samples`);
}

export function openFlac(file: DataFile): FlacStream {
  const info = parsing(file.path, () => readStreamInfo(file));
  return {
    ...info,
    read: (channel, extent, into) => parsing(file.path, () => readChannel(file, info, channel, extent, into)),
  };
}
