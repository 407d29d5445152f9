export interface Channel {
  /** Empty where the file gives none. */
  name: string;
  /** Its rate, where the file states one. */
  fs?: number;
  /** Its unit, where the file states one apart from the name. */
  unit?: string;
  /** How many values it has, where that is known without reading them. */
  length?: number;
  /** The Unix time of its first sample, where a header states it. */
  startUnixS?: number;
  /** True for dates and times of day, which are read as seconds. */
  isClock?: boolean;
  /** Its first values, where they are at hand: enough to tell a counter from a waveform. */
  preview?: ArrayLike<number>;
}

/** A part of a recording, in seconds from its first sample. */
export interface Cut {
  fromS?: number;
  toS?: number;
}

/** What every format comes down to: named series of numbers, read only when asked for. */
export interface ChannelFile {
  path: string;
  channels: Channel[];
  /** Set by a reader that was given a `Cut` and read only that part: where its first sample lies in the whole. */
  cutFromS?: number;
  /** A missing value is NaN. */
  read(indices: readonly number[]): Float64Array[];
  /** Doubts that came up while reading. */
  warnings: string[];
}
