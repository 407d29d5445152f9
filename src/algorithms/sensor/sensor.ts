import type { Signal } from "../../core/signal.js";
import { clamp, extent } from "../../dsp/statistics.js";
import type { InputConfig } from "../config/config.js";
import { Resampler } from "./resampler.js";

/** A signal is scaled to this share of the converter's range, round its middle. */
const FILLED_SHARE = 1 / 4;
/** Whole numbers that never reach this share of the range come from a smaller converter. */
const OWN_SENSOR_SHARE = 1 / 16;
const MILLI = 1000;

/** value × gain + offset, rounded. */
interface Scale {
  gain: number;
  offset: number;
}

const AS_IT_IS: Scale = { gain: 1, offset: 0 };

const isWhole = (x: Float64Array): boolean => x.every((value) => Number.isInteger(value) || Number.isNaN(value));

function turnedOver(x: Float64Array): Float64Array {
  const y = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) y[i] = 0 - x[i]!;
  return y;
}

/** Undefined while there is nothing to go by. Live samples may start low, before a finger is on the sensor. */
function ppgScale(x: Float64Array, range: number, isLive: boolean): Scale | undefined {
  const { min, max } = extent(x);
  if (!(max > min)) return undefined;
  if (min >= 0 && max < range && (isLive || max >= OWN_SENSOR_SHARE * range) && isWhole(x)) return AS_IT_IS;
  const gain = (FILLED_SHARE * range) / (max - min);
  return { gain, offset: range / 2 - (gain * (min + max)) / 2 };
}

function accelScale(x: Float64Array): Scale | undefined {
  if (!isWhole(x)) return { gain: MILLI, offset: 0 };
  return x.some((value) => Math.abs(value) > 1) ? AS_IT_IS : undefined;
}

interface Channel {
  resampler: Resampler;
  scale?: Scale;
}

/**
 * Makes a signal look like that of the user's sensor. It takes a whole record at once, or live samples in parts. With
 * `bits`, each channel's scale comes from the first part in which it varies; nothing else looks ahead.
 */
export class Sensor {
  readonly fs: number;
  private readonly channels = new Map<string, Channel>();

  constructor(
    private readonly input: InputConfig,
    private readonly fromHz: number,
    private readonly warn: (message: string) => void,
  ) {
    this.fs = input.fs ?? fromHz;
  }

  /** `part` is "whole" for a record, and "next" for live samples. */
  convert({ ppg, extraPpg = [], accel = [] }: Signal, part: "whole" | "next"): Required<Signal> {
    const { channels, accel: wantsAccel } = this.input;
    const optical = [ppg, ...extraPpg].slice(0, channels === "all" ? undefined : channels);
    if (channels !== "all" && optical.length < channels) {
      this.warn(
        `"input" asks for ${channels} PPG channels, but there ${optical.length > 1 ? "are" : "is"} ${optical.length}.`,
      );
    }
    const [main, ...others] = optical.map((x, i) => this.light(x, this.channel(`ppg ${i}`), part));
    const axes = wantsAccel ? accel.map((x, i) => this.motion(x, this.channel(`accel ${i}`), part)) : [];
    return { ppg: main!, fs: this.fs, extraPpg: others, accel: axes };
  }

  /** How many samples must have come for `count` of the sensor's. */
  needs(count: number): number {
    return this.channel("ppg 0").resampler.needs(count);
  }

  private channel(name: string): Channel {
    if (!this.channels.has(name)) this.channels.set(name, { resampler: new Resampler(this.fromHz, this.fs) });
    return this.channels.get(name)!;
  }

  private light(x: Float64Array, channel: Channel, part: "whole" | "next"): Float64Array {
    const { polarity, bits } = this.input;
    const turned = polarity === "down" ? turnedOver(x) : x;
    const y = channel.resampler.push(turned, part === "whole");
    if (bits === null) return y;
    const range = 2 ** bits;
    channel.scale ??= ppgScale(turned, range, part === "next");
    const { gain, offset } = channel.scale ?? { gain: 0, offset: range / 2 };
    const counts = y.map((value) => Math.round(value * gain + offset));
    if (!counts.some((count) => count < 0 || count >= range)) return counts;
    this.warn(`The signal left the range of ${bits} bits, and was clipped.`);
    return counts.map((count) => clamp(count, 0, range - 1));
  }

  private motion(x: Float64Array, channel: Channel, part: "whole" | "next"): Float64Array {
    const y = channel.resampler.push(x, part === "whole");
    if (this.input.bits === null) return y;
    channel.scale ??= accelScale(x);
    const gain = channel.scale?.gain ?? MILLI;
    return y.map((value) => Math.round(value * gain));
  }
}
