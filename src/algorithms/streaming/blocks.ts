import { BRIDGED_S, FLAT_S } from "../pipeline/gaps.js";

/** Positions are sample numbers in the whole signal. */
export interface Block {
  type: "block";
  /** Where its unbroken piece began. */
  pieceStart: number;
  start: number;
  /** Shorter than the block size only at the end of a piece. */
  channels: Float64Array[];
  /** The samples that were missing, and repeat the one before. */
  held: number[];
}

/** The piece is over: sample `at` is the first that it does not get. */
export interface Break {
  type: "break";
  at: number;
}

/**
 * Cuts samples into pieces and blocks as they come. It follows the rules of `splitAtGaps` without seeing ahead: a
 * missing sample repeats the one before, and a piece ends only once the signal has been missing or flat for too long.
 */
export class BlockCutter {
  /** What is ready for the stream, oldest first. */
  readonly ready: (Block | Break)[] = [];
  private readonly latest: Float64Array;
  private block: Block | undefined;
  private pieceStart: number | undefined;
  private position = 0;
  private missingRun = 0;
  private flatRun = 0;

  constructor(
    private readonly fs: number,
    width: number,
    readonly blockSize: number,
  ) {
    this.latest = new Float64Array(width);
  }

  /** Takes samples of every channel, the main PPG first, until something is ready. Returns where it stopped. */
  take(sources: readonly Float64Array[], from: number): number {
    const { latest, fs, ready } = this;
    const ppg = sources[0]!;
    const width = Math.min(sources.length, latest.length);
    let i = from;
    for (; i < ppg.length && ready.length === 0; i++, this.position++) {
      const missing = !Number.isFinite(ppg[i]);
      this.missingRun = missing ? this.missingRun + 1 : 0;
      if (!missing) this.flatRun = ppg[i] === latest[0] ? this.flatRun + 1 : 1;
      for (let c = 0; c < width; c++) if (Number.isFinite(sources[c]![i])) latest[c] = sources[c]![i]!;

      if (this.missingRun > BRIDGED_S * fs || this.flatRun >= FLAT_S * fs) this.endPiece();
      else if (!missing || this.pieceStart !== undefined) this.append(missing);
    }
    return i;
  }

  /** Ends the current piece, if there is one. */
  endPiece(): void {
    if (this.pieceStart === undefined) return;
    const { block, position } = this;
    if (block) this.ready.push({ ...block, channels: block.channels.map((x) => x.slice(0, position - block.start)) });
    this.ready.push({ type: "break", at: position });
    this.block = undefined;
    this.pieceStart = undefined;
  }

  private append(missing: boolean): void {
    const { latest, position, blockSize } = this;
    this.pieceStart ??= position;
    this.block ??= this.emptyBlock(this.pieceStart);
    const { channels, start, held } = this.block;
    for (let c = 0; c < latest.length; c++) channels[c]![position - start] = latest[c]!;
    if (missing) held.push(position);
    if (position - start + 1 < blockSize) return;
    this.ready.push(this.block);
    this.block = undefined;
  }

  private emptyBlock(pieceStart: number): Block {
    const channels: Float64Array[] = [];
    while (channels.length < this.latest.length) channels.push(new Float64Array(this.blockSize));
    return { type: "block", pieceStart, start: this.position, channels, held: [] };
  }
}
