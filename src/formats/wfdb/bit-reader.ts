import { Malformed } from "../malformed.js";

/** Reads numbers of up to 31 bits, highest bit first. */
export class BitReader {
  readonly bytes: Buffer;
  private at = 0;
  private bit = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  /** Drops what is left of the current byte, and gives the place of the next. */
  align(): number {
    if (this.bit > 0) this.advance(8 - this.bit);
    return this.at;
  }

  unsigned(bits: number): number {
    let value = 0;
    for (let left = bits; left > 0; ) {
      const taken = Math.min(left, 8 - this.bit);
      value = (value << taken) | (this.restOfByte() >> (8 - taken));
      this.advance(taken);
      left -= taken;
    }
    return value;
  }

  signed(bits: number): number {
    return (this.unsigned(bits) << (32 - bits)) >> (32 - bits);
  }

  /** The number of zeros before the next one. */
  unary(): number {
    for (let zeros = 0; ; ) {
      const rest = this.restOfByte();
      const run = rest === 0 ? 8 - this.bit : Math.clz32(rest) - 24;
      zeros += run;
      this.advance(rest === 0 ? run : run + 1);
      if (rest !== 0) return zeros;
    }
  }

  /** The unread bits of the current byte, moved to its top. */
  private restOfByte(): number {
    if (this.at >= this.bytes.length) throw new Malformed("it ends within a frame");
    return (this.bytes[this.at]! << this.bit) & 0xff;
  }

  private advance(bits: number): void {
    this.at += (this.bit + bits) >> 3;
    this.bit = (this.bit + bits) & 7;
  }
}
