import type * as z from "zod";
import { seconds } from "../params.js";
import type { Params } from "../stage.js";

/** What a stream is told before its first block. */
export interface StreamSetup {
  fs: number;
  /** PPG channels, the main one included. */
  channels: number;
  /** Accelerometer axes: 0 or 3. */
  axes: number;
  warn(message: string): void;
}

/** The next samples of every channel: finite, equally many, and the stream's to keep or change. */
export interface StreamBlock {
  samples: Float64Array;
  extraPpg: Float64Array[];
  accel: Float64Array[];
}

/** What a stream has to say after a block. Times are seconds from the first sample of its first block. */
export interface StreamAnswer {
  /** Systolic peaks that were not announced before, ascending. None can lie beyond this block. */
  beats?: number[];
  /** One for each beat: a sharper time, from which intervals are measured. */
  intervalTimes?: number[];
  /** One for each beat: false where the interval that ends there should not count. */
  kept?: boolean[];
  /** What the display shows from now on; null blanks it. Left out, it stays as it is. */
  hrBpm?: number | null;
  /** From 0 to 1. It too stays until the next one. */
  confidence?: number;
}

/** A method that is given one block at a time. Each unbroken piece of a record gets a new one. */
export interface Stream {
  push(block: StreamBlock): StreamAnswer | undefined | Promise<StreamAnswer | undefined>;
  /** Called after the last block. */
  end?(): void | Promise<void>;
  /** Called in place of `end` when the stream has failed, or is no longer wanted. */
  abort?(): void;
}

export type StreamFactory<P = Params> = (setup: StreamSetup, params: P) => Stream | Promise<Stream>;

/** The parameter that every stream has. */
export const streamParams: { blockS: z.ZodDefault<z.ZodNumber> } = {
  blockS: seconds(0.2, "Length of the blocks that the stream is given"),
};

/** A detector that is a stream. Its `params` include `streamParams`. */
export interface StreamStage<Schema extends z.ZodObject = z.ZodObject> {
  description: string;
  params: Schema;
  /** For a user's stream, which is sent one PPG channel unless the config's `input` asks for more. */
  oneChannelByDefault?: boolean;
  open(setup: StreamSetup, params: z.output<Schema>): Stream | Promise<Stream>;
}

/** Only ties the type of `open`'s parameters to the schema. */
export function defineStream<Schema extends z.ZodObject>(stage: StreamStage<Schema>): StreamStage<Schema> {
  return stage;
}
