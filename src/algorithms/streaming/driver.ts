import type { Beat } from "../../core/estimate.js";
import type { Signal } from "../../core/signal.js";
import { firstIndex, type Span, touches } from "../../core/spans.js";
import { toSamples } from "../stage.js";
import type { Announced, DisplayState } from "./announced.js";
import { type Block, BlockCutter } from "./blocks.js";
import { answerFault } from "./check-answer.js";
import type { Stream, StreamAnswer, StreamSetup } from "./stream.js";

const AXES = 3;

export interface StreamPlan {
  open(setup: StreamSetup): Stream | Promise<Stream>;
  blockS: number;
  /** What a stream says this soon after its start does not count. */
  settleS: number;
  warn(message: string): void;
}

type Layout = Omit<StreamSetup, "warn">;

/** A stream is promised 0 or 3 axes. The cutter leaves those that a signal lacks at zero. */
export function layoutOf({ fs, extraPpg = [], accel = [] }: Signal): Layout {
  return { fs, channels: 1 + extraPpg.length, axes: accel.length > 0 ? AXES : 0 };
}

/** The state of one unbroken piece. Its times count from its own start. */
interface Piece {
  stream: Stream;
  startS: number;
  lastBeatS: number;
  /** Of the last beat that counted. */
  intervalFrom?: { timeS: number; sharpS: number };
  hrBpm: number | null;
  confidence?: number;
}

/**
 * Feeds a stream in lock step, checks its answers, and notes when each came. A batch run and `monitor` both use it,
 * which is why they agree.
 */
export class StreamDriver {
  readonly announced: Announced = { beats: [], display: [], givesRates: false };
  private readonly cutter: BlockCutter;
  private readonly held: Span[] = [];
  private piece: Piece | undefined;

  constructor(
    private readonly plan: StreamPlan,
    private readonly layout: Layout,
    private readonly offsetS = 0,
  ) {
    this.cutter = new BlockCutter(layout.fs, layout.channels + layout.axes, toSamples(plan.blockS, layout.fs));
  }

  /** Takes the next samples, and gives the stream each block that they complete. */
  async take({ ppg, extraPpg = [], accel = [] }: Signal): Promise<void> {
    const sources = [ppg, ...extraPpg, ...accel];
    for (let next = 0; next < ppg.length; ) {
      next = this.cutter.take(sources, next);
      await this.feed();
    }
  }

  finish(): Promise<void> {
    this.cutter.endPiece();
    return this.feed();
  }

  /** Each block goes out only after the stream has answered the one before. */
  private async feed(): Promise<void> {
    try {
      for (const next of this.cutter.ready.splice(0)) {
        if (next.type === "block") await this.give(next);
        else await this.endPiece(next.at);
      }
    } catch (error) {
      this.abort();
      throw error;
    }
  }

  abort(): void {
    this.piece?.stream.abort?.();
    this.piece = undefined;
  }

  /** Drops what no window from `timeS` on needs. */
  forget(timeS: number): void {
    const { beats, display } = this.announced;
    const drop = <T>(items: T[], needed: (item: T) => boolean, spare = 0): void =>
      void items.splice(0, firstIndex(items.length, (i) => needed(items[i]!)) - spare);
    drop(beats, (beat) => beat.timeS >= timeS);
    drop(this.held, (span) => span.endS >= timeS);
    drop(display, (state) => state.fromS >= timeS, 1);
  }

  private timeOf(position: number): number {
    return this.offsetS + position / this.layout.fs;
  }

  private async openPiece(start: number): Promise<Piece> {
    const stream = await this.plan.open({ ...this.layout, warn: this.plan.warn });
    return { stream, startS: this.timeOf(start), lastBeatS: Number.NEGATIVE_INFINITY, hrBpm: null };
  }

  private async endPiece(at: number): Promise<void> {
    await this.piece?.stream.end?.();
    this.piece = undefined;
    this.show({ fromS: this.timeOf(at + 1), hrBpm: null });
  }

  private async give({ pieceStart, start, channels, held }: Block): Promise<void> {
    const { fs, channels: count } = this.layout;
    this.piece ??= await this.openPiece(pieceStart);
    const { piece } = this;
    const { length } = channels[0]!;
    const block = { samples: channels[0]!, extraPpg: channels.slice(1, count), accel: channels.slice(count) };
    const answer = (await piece.stream.push(block)) ?? {};
    const givenS = (start + length - pieceStart) / fs;
    const fault = answerFault(answer, { fs, givenS, lastBeatS: piece.lastBeatS });
    if (fault) throw new Error(`the stream ${fault}.`);

    for (const position of held) this.held.push({ startS: this.timeOf(position), endS: this.timeOf(position + 1) });
    // A device cannot know that a short block is its last, so it would have waited for the whole of it.
    const endS = this.timeOf(start + this.cutter.blockSize);
    this.noteBeats(piece, answer, endS);
    if (answer.hrBpm !== undefined) {
      piece.hrBpm = answer.hrBpm;
      this.announced.givesRates = true;
    }
    piece.confidence = answer.confidence ?? piece.confidence;
    if (length === this.cutter.blockSize && givenS >= this.plan.settleS) {
      this.show({ fromS: endS, hrBpm: piece.hrBpm, confidence: piece.confidence });
    }
  }

  private noteBeats(piece: Piece, { beats = [], intervalTimes = beats, kept }: StreamAnswer, announcedS: number): void {
    for (let i = 0; i < beats.length; i++) {
      piece.lastBeatS = beats[i]!;
      if (piece.lastBeatS < this.plan.settleS) continue;
      const timeS = piece.startS + piece.lastBeatS;
      const sharpS = intervalTimes[i]!;
      const from = piece.intervalFrom;
      const intervalS = from && !touches(this.held, from.timeS, timeS) ? sharpS - from.sharpS : null;
      const beat: Beat = { timeS, intervalS, kept: intervalS !== null && Boolean(kept?.[i] ?? true), announcedS };
      this.announced.beats.push(beat);
      piece.intervalFrom = { timeS, sharpS };
    }
  }

  private show(state: DisplayState): void {
    const { display } = this.announced;
    const last = display.at(-1);
    if (state.hrBpm !== (last?.hrBpm ?? null) || state.confidence !== last?.confidence) display.push(state);
  }
}

/** Runs a stream over a whole signal that begins at `offsetS`. */
export async function driveStream(plan: StreamPlan, signal: Signal, offsetS = 0): Promise<Announced> {
  const driver = new StreamDriver(plan, layoutOf(signal), offsetS);
  await driver.take(signal);
  await driver.finish();
  return driver.announced;
}
