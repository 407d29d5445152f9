import type { Config } from "../algorithms/config/config.js";
import { checkConfig } from "../algorithms/config/resolve.js";
import { isCausalStream } from "../algorithms/streaming/plan.js";
import { InputError } from "../core/errors.js";
import { checkRate, type Signal } from "../core/signal.js";
import type { Span } from "../core/spans.js";
import { answersFolder, NEEDS_A_RECORD } from "../plugins/answers.js";
import { type Rater, type Rating, WindowRater } from "./rater.js";
import { StreamRater } from "./stream-rater.js";

export interface Reading extends Span, Rating {}

/** One moment of several channels. NaN is a missing value. */
export interface Frame {
  ppg: number;
  extraPpg?: readonly number[];
  accel?: readonly number[];
}

const SAMPLE_SHAPE = "a sample is a number, or { ppg, extraPpg, accel } with equally many values each time.";

function frameOf(sample: number | Frame): Required<Frame> {
  if (typeof sample !== "object" || sample === null) return { ppg: sample, extraPpg: [], accel: [] };
  const { ppg, extraPpg = [], accel = [] } = sample;
  if (typeof ppg !== "number" || !Array.isArray(extraPpg) || !Array.isArray(accel)) throw new InputError(SAMPLE_SHAPE);
  return { ppg, extraPpg, accel };
}

/** Rates live samples at every step, in constant memory. A stream runs on; any other method sees the latest window. */
export class Monitor {
  private readonly rater: Rater;
  /** The latest values of each channel: the PPGs, then the axes. */
  private channels: number[][] = [];
  private ppgCount = 1;
  private readonly windowSamples: number;
  private received = 0;
  private fresh = 0;
  private readings = 0;
  private dueAt: number;

  constructor(
    private readonly fs: number,
    given: Config,
  ) {
    if (typeof fs !== "number") throw new InputError("a Monitor takes the sampling rate in Hz, and then a config.");
    checkRate(fs, "--fs");
    const config = checkConfig(given);
    if (answersFolder(config)) throw new InputError(`${config.name}: ${NEEDS_A_RECORD}.`);
    this.rater = isCausalStream(config) ? new StreamRater(fs, config) : new WindowRater(fs, config);
    this.dueAt = this.rater.dueAt(this.rater.span(0));
    this.windowSamples = this.dueAt;
  }

  /** Takes one sample, NaN if it is missing. True means that `read` is due before the next one. */
  push(sample: number | Frame): boolean {
    const { ppg, extraPpg, accel } = frameOf(sample);
    const values = [ppg].concat(extraPpg, accel);
    if (this.received === 0) {
      this.channels = values.map(() => []);
      this.ppgCount = 1 + extraPpg.length;
    }
    if (values.length !== this.channels.length) throw new InputError(SAMPLE_SHAPE);
    for (const [i, channel] of this.channels.entries()) channel.push(values[i]!);
    this.fresh++;
    return ++this.received >= this.dueAt;
  }

  /** The samples of the latest window, oldest first. */
  latest(): Float64Array {
    return this.last(this.windowSamples).ppg;
  }

  async read(): Promise<Reading> {
    const span = this.rater.span(this.readings++);
    this.dueAt = this.rater.dueAt(this.rater.span(this.readings));
    const samples = { latest: this.last(this.windowSamples), fresh: this.last(this.fresh) };
    this.fresh = 0;
    for (const channel of this.channels) channel.splice(0, channel.length - this.windowSamples);
    return { ...span, ...(await this.rater.rate(span, samples)) };
  }

  /** Ends any worker or program that the method runs on. */
  close(): Promise<void> {
    return this.rater.close();
  }

  private last(count: number): Signal {
    const [ppg = new Float64Array(0), ...others] = this.channels.map(
      (channel) => new Float64Array(channel.slice(Math.max(0, channel.length - count))),
    );
    return { ppg, fs: this.fs, extraPpg: others.slice(0, this.ppgCount - 1), accel: others.slice(this.ppgCount - 1) };
  }
}
