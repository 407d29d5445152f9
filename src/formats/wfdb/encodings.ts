/** How a signal format packs its samples: `groupSamples` of them fill `groupBytes`. */
export interface Encoding {
  groupBytes: number;
  groupSamples: number;
  /** The lowest value of this many bits marks a missing sample. */
  bits: number;
  /** The whole samples in a last group that is cut to 0, 1, 2… bytes. */
  samplesInPart?: readonly number[];
  sample(bytes: Buffer, index: number): number;
}

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);
const word = (bytes: Buffer, at: number): number => bytes[at]! | (bytes[at + 1]! << 8);

function plain(bits: number, sample: Encoding["sample"]): Encoding {
  return { groupBytes: bits / 8, groupSamples: 1, bits, sample };
}

/** Its bytes are steps from one sample to the next, so no value marks a missing one. */
export const DIFFERENCES = plain(8, (bytes, index) => signed(bytes[index]!, 8));

export const ENCODINGS: ReadonlyMap<number, Encoding> = new Map([
  [8, DIFFERENCES],
  [16, plain(16, (bytes, index) => signed(word(bytes, 2 * index), 16))],
  [24, plain(24, (bytes, index) => bytes.readIntLE(3 * index, 3))],
  [32, plain(32, (bytes, index) => bytes.readInt32LE(4 * index))],
  [61, plain(16, (bytes, index) => bytes.readInt16BE(2 * index))],
  [80, plain(8, (bytes, index) => bytes[index]! - 128)],
  [160, plain(16, (bytes, index) => word(bytes, 2 * index) - 32_768)],
  [
    212,
    {
      groupBytes: 3,
      groupSamples: 2,
      bits: 12,
      samplesInPart: [0, 0, 1],
      // The middle byte holds the high four bits of each sample.
      sample(bytes, index) {
        const at = 3 * (index >> 1);
        return signed(index % 2 === 0 ? word(bytes, at) : bytes[at + 2]! | ((bytes[at + 1]! >> 4) << 8), 12);
      },
    },
  ],
  [
    310,
    {
      groupBytes: 4,
      groupSamples: 3,
      bits: 10,
      samplesInPart: [0, 0, 1, 1],
      // Each of two words holds a sample above an unused bit, and half of the third sample on top.
      sample(bytes, index) {
        const at = 4 * Math.floor(index / 3);
        if (index % 3 < 2) return signed(word(bytes, at + 2 * (index % 3)) >> 1, 10);
        return signed((bytes[at + 1]! >> 3) | ((bytes[at + 3]! >> 3) << 5), 10);
      },
    },
  ],
  [
    311,
    {
      groupBytes: 4,
      groupSamples: 3,
      bits: 10,
      samplesInPart: [0, 0, 1, 2],
      // Sample k starts at bit 10k, which is bit 2k of byte k.
      sample: (bytes, index) => signed(word(bytes, index + Math.floor(index / 3)) >> (2 * (index % 3)), 10),
    },
  ],
]);

/** The formats that are FLAC streams, and their bits. */
export const FLAC_BITS: ReadonlyMap<number, number> = new Map([
  [508, 8],
  [516, 16],
  [524, 24],
]);
