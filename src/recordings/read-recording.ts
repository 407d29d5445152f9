import { fileError } from "../core/errors.js";
import { checkRate, type Signal } from "../core/signal.js";
import type { Cut } from "../formats/channels.js";
import { openChannels } from "../formats/open.js";
import { type CameraFrames, type FrameGate, readFrames } from "./camera.js";
import { clockOf } from "./clock.js";
import {
  accelerometerColumns,
  colourColumns,
  counterColumn,
  labelOf,
  ppgColumn,
  requireColumn,
  timeColumn,
} from "./columns.js";
import { detectPolarity, type Polarity } from "./polarity.js";
import { cutContactLeaps, tameWildSamples } from "./sensor-faults.js";

export interface ReadOptions extends Cut {
  /** Overrides the file's rate and its time stamps. */
  fs?: number;
  /** The rate of a file that has no times and states none. */
  defaultFs?: number;
  /** A name, or a number from 1. */
  column?: string;
  polarity?: Polarity | "auto";
  /** For video and R, G, B columns. */
  gate?: FrameGate;
}

/** What was chosen in reading a file, and why. */
export interface ReadChoices {
  column: string;
  otherColumns: string[];
  rateFrom: string;
  polarity: Polarity;
  polarityFrom: "given" | "detected" | "camera";
  accelerometer: boolean;
}

export interface UserRecording {
  signal: Signal;
  choices: ReadChoices;
  camera: CameraFrames | null;
  /** The Unix time of the signal's first sample, if the file has absolute stamps. With no zone, they count as UTC. */
  startUnixS: number | null;
  /** Where the signal's first sample lies in the whole recording: 0 unless `fromS` cut it. */
  fromS: number;
  warnings: string[];
  /** Another channel of the file, from the same moment on. */
  channel(name: string): { samples: Float64Array; fs: number };
}

/** Reads the PPG of any supported file, working out whatever `options` leaves open. */
export async function readRecording(path: string, options: ReadOptions = {}): Promise<UserRecording> {
  if (options.fs !== undefined) checkRate(options.fs, path);
  const file = await openChannels(path, options);
  const asked = options.column === undefined ? undefined : requireColumn(file, options.column);
  const found = timeColumn(file);
  const time = found === asked ? -1 : found;
  const allColours = colourColumns(file);
  const isCamera = allColours.length > 0 && (asked === undefined || allColours.includes(asked));
  const { index, others } =
    isCamera || asked !== undefined ? { index: asked ?? allColours[0]!, others: [] } : ppgColumn(file, time);
  const axes = accelerometerColumns(file).filter((axis) => file.channels[axis]!.fs === file.channels[index]!.fs);
  const colours = isCamera ? allColours : [];
  const counter = time < 0 ? counterColumn(file) : -1;
  // A given rate needs no times, so they must not stop the reading if they are garbled.
  const stamped = time >= 0 && options.fs === undefined ? time : counter !== index ? counter : -1;

  const [values, ...rest] = file.read([index, ...colours, ...axes, ...(stamped >= 0 ? [stamped] : [])]) as [
    Float64Array,
    ...Float64Array[],
  ];
  if (!values.some(Number.isFinite)) {
    throw fileError(path, `"${labelOf(file, index)}" holds no numbers`, "Choose another with --column.");
  }
  const clock = clockOf(file, { pulse: index, time }, stamped >= 0 ? rest.pop() : undefined, values, options);
  const { fs } = clock;

  const lights = rest.splice(0, colours.length);
  const filmed = isCamera ? readFrames(lights, asked === undefined ? undefined : values, fs, options.gate) : null;
  const samples = filmed?.samples ?? values;
  const column = filmed?.usesGreen ? `${labelOf(file, colours[1]!)} (red is saturated)` : labelOf(file, index);
  const warnings = [...file.warnings, ...clock.warnings, ...(filmed?.warnings ?? [])];

  const wild = tameWildSamples(samples);
  if (wild > 0) {
    warnings.push(`${wild} wild ${wild === 1 ? "sample was" : "samples were"} replaced from the neighbouring ones.`);
  }
  if (!isCamera && cutContactLeaps(samples, fs) > 0) {
    warnings.push("The level leaps, as when the sensor loses contact; those moments are gaps.");
  }
  if (!isCamera && Array.isArray(options.gate)) {
    warnings.push("--gate was not used: it is for video and R,G,B columns.");
  }
  const ppg = clock.apply(samples);
  const given = options.polarity === "auto" ? undefined : options.polarity;
  // More blood lets less light through.
  const polarity = given ?? (isCamera ? "down" : detectPolarity(ppg, fs));
  if (polarity === "down") for (let i = 0; i < ppg.length; i++) ppg[i] = -ppg[i]!;
  const accel = rest.filter((axis) => axis.length === values.length).map(clock.apply);
  const extraPpg = (asked === undefined ? (filmed?.others ?? []) : []).map((colour) =>
    clock.apply(colour).map((value) => (polarity === "down" ? -value : value)),
  );
  const readFromS = file.cutFromS ?? 0;
  const first = Math.max(0, Math.round(((options.fromS ?? 0) - readFromS) * fs));
  const end = Math.round(((options.toS ?? Number.POSITIVE_INFINITY) - readFromS) * fs);
  if (first >= Math.min(end, ppg.length)) {
    const cause = `it ends at ${(readFromS + ppg.length / fs).toFixed(1)} s, so the cut leaves nothing`;
    throw fileError(path, cause, "Check --from-s and --to-s.");
  }
  const cut = (channel: Float64Array, ratio = 1): Float64Array =>
    first === 0 && end >= ppg.length ? channel : channel.slice(Math.round(first * ratio), Math.round(end * ratio));
  const camera = filmed ? { ...filmed.frames, brightness: cut(clock.apply(filmed.frames.brightness)) } : null;
  return {
    signal: { ppg: cut(ppg), fs, extraPpg: extraPpg.map((x) => cut(x)), accel: accel.map((x) => cut(x)) },
    startUnixS: clock.startUnixS && clock.startUnixS + first / fs,
    fromS: readFromS + first / fs,
    choices: {
      column,
      otherColumns: others.map((other) => labelOf(file, other)),
      rateFrom: clock.from,
      polarity,
      polarityFrom: given ? "given" : isCamera ? "camera" : "detected",
      accelerometer: accel.length > 0,
    },
    camera,
    warnings,
    channel(name: string): { samples: Float64Array; fs: number } {
      const other = requireColumn(file, name);
      const ratio = (file.channels[other]!.fs ?? 1) / (file.channels[index]!.fs ?? 1);
      return { samples: cut(clock.apply(file.read([other])[0]!), ratio), fs: fs * ratio };
    },
  };
}
