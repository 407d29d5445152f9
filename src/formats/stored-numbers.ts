import { endianness } from "node:os";
import type { DataFile } from "./file.js";
import { Malformed } from "./malformed.js";

const CHUNK_BYTES = 4 * 2 ** 20;
const IS_HOST_LITTLE = endianness() === "LE";

export type Bytes = Pick<DataFile, "size" | "read">;

type Getter = (view: DataView, at: number, isLittle: boolean) => number;

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** By NumPy's names: signed, unsigned or float, and the number of bytes. */
const GETTERS = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, isLittle) => view.getInt16(at, isLittle),
  u2: (view, at, isLittle) => view.getUint16(at, isLittle),
  i4: (view, at, isLittle) => view.getInt32(at, isLittle),
  u4: (view, at, isLittle) => view.getUint32(at, isLittle),
  i8: (view, at, isLittle) => Number(view.getBigInt64(at, isLittle)),
  u8: (view, at, isLittle) => Number(view.getBigUint64(at, isLittle)),
  f2: (view, at, isLittle) => halfFloat(view.getUint16(at, isLittle)),
  f4: (view, at, isLittle) => view.getFloat32(at, isLittle),
  f8: (view, at, isLittle) => view.getFloat64(at, isLittle),
} satisfies Record<string, Getter>;

export type NumberType = keyof typeof GETTERS;

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(GETTERS, name);

export const bytesOf = (type: NumberType): number => Number(type[1]);

/** Numbers of one type at even steps through a file. */
export interface StoredNumbers {
  type: NumberType;
  isLittle: boolean;
  startByte: number;
  stepBytes: number;
}

export function readNumbers(source: Bytes, stored: StoredNumbers, count: number): Float64Array {
  const { type, isLittle, startByte, stepBytes } = stored;
  const get: Getter = GETTERS[type];
  const isAsInMemory = type === "f8" && stepBytes === 8 && isLittle === IS_HOST_LITTLE;
  const values = new Float64Array(count);
  const chunkCount = Math.ceil(CHUNK_BYTES / stepBytes);
  for (let first = 0; first < count; first += chunkCount) {
    const taken = Math.min(chunkCount, count - first);
    const length = (taken - 1) * stepBytes + bytesOf(type);
    const bytes = source.read(startByte + first * stepBytes, length);
    if (bytes.length < length) throw new Malformed("an array runs past the end");
    const view = new DataView(bytes.buffer, bytes.byteOffset, length);
    if (isAsInMemory) new Uint8Array(values.buffer).set(bytes, 8 * first);
    else for (let i = 0; i < taken; i++) values[first + i] = get(view, i * stepBytes, isLittle);
  }
  return values;
}
