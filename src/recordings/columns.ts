import { fileError, InputError } from "../core/errors.js";
import { describeUnknown } from "../core/names.js";
import { median } from "../dsp/statistics.js";
import type { Channel, ChannelFile } from "../formats/channels.js";

const TIME =
  /^(t|ts|time\w*|\w*time(stamp)?s?|date|elapsed|secs?|seconds?|[mun]s(ec)?|(milli|micro|nano)s\w*|epoch|unix|zeit|temps|tiempo)\b/;
const PPG = /\b(ppg\d*|pleth\w*|photopleth\w*|bvp|pulse ?wave\w*)\b/;
const OTHER =
  /\b(e[ck]g\d*|i{1,3}|v\d?|av[rlf]|ml(ii|iii)|mcl\d?|resp\w*|co2|abp|art|cvp|eda|gsr|eeg|emg|eog|temp\w*|spo2|acc\w*|gyr\w*|[ag][xyz]|quality|sqi|flag|label|peaks?|marker|index|idx|unnamed|id|ambient)\b/;
/** Values worked out from a waveform. Some files call the waveform itself "hr", so these only come last. */
const DERIVED = /\b(hr|bpm|rate|conf\w*)\b/;
const COUNTER = /^(samples?( (no|number|index))?|index|idx|i|n|no|id|row|seq\w*|count(er)?|unnamed 0)$/;
const MAX_LISTED = 20;
/** Names of optical channels, the likeliest first. */
const LIKELY = [/\b(ir|infrared)\b/, /\bgreen\b/, /\bred\b/, /\b(wave\w*|pulse|signal|value|raw|adc|amplitude)\b/];

/** A name as lower-case words: "ppgSignal_2" is "ppg signal 2". */
export function words(name: string): string {
  return name
    .replace(/[µμ]/g, "u")
    .replace(/([a-z]{2})([A-Z][a-z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();
}

export function labelOf(file: ChannelFile, index: number): string {
  return file.channels[index]!.name || `column ${index + 1}`;
}

export function listColumns(file: ChannelFile, indices: readonly number[] = [...file.channels.keys()]): string {
  const labels = indices.slice(0, MAX_LISTED).map((i) => labelOf(file, i));
  return (
    (labels.join(", ") || "nothing") + (indices.length > MAX_LISTED ? ` and ${indices.length - MAX_LISTED} more` : "")
  );
}

const withoutUnit = (name: string): string => words(name.replace(/\s*[[(].*[\])]\s*$/, ""));

/** Letter case, punctuation and a unit in brackets do not count. −1 if there is none. */
export function findColumn(file: ChannelFile, name: string): number {
  const exact = file.channels.findIndex((channel) => channel.name === name);
  if (exact >= 0 || words(name) === "") return exact;
  return file.channels.findIndex((channel) => [words(channel.name), withoutUnit(channel.name)].includes(words(name)));
}

/** By name, or by number from 1. */
export function requireColumn(file: ChannelFile, name: string): number {
  const named = findColumn(file, name);
  const index = named >= 0 ? named : Number(/^(?:column )?(\d+)$/.exec(name)?.[1]) - 1;
  if (file.channels[index]) return index;
  const labels = file.channels.map((_, i) => labelOf(file, i));
  throw new InputError(`${file.path}: ${describeUnknown("column", name, labels)}`);
}

function stepsOf({ preview = [] }: Channel): number[] {
  return Array.from({ length: Math.max(0, preview.length - 1) }, (_, i) => preview[i + 1]! - preview[i]!);
}

/** Rises, and about as much in the first half of its first rows as in the second: a slow upstroke does not. */
function risesSteadily(channel: Channel): boolean {
  const steps = stepsOf(channel);
  const rise = (part: number[]): number => part.reduce((sum, step) => sum + step, 0);
  const share = rise(steps.slice(0, steps.length >> 1)) / rise(steps);
  return steps.length > 2 && steps.every((step) => step >= 0) && share > 0.25 && share < 0.75;
}

/** Whole numbers that rise, under a name for rows, under none beside named columns, or mostly by one. */
export function counterColumn({ channels }: ChannelFile): number {
  const isCounter = (channel: Channel): boolean => {
    const isNamed = COUNTER.test(words(channel.name)) || (channel.name === "" && channels.some(({ name }) => name));
    const steps = stepsOf(channel);
    const isWhole = steps.every(Number.isInteger) && (channel.preview?.[0] ?? 0) < 1e9;
    return risesSteadily(channel) && isWhole && (isNamed || median(steps) === 1);
  };
  return channels.length < 2 ? -1 : channels.findIndex(isCounter);
}

/** Holds its value from row to row, as a number that is updated once a second does. */
const isStaircase = (channel: Channel): boolean =>
  stepsOf(channel).filter((step) => step === 0).length > 0.9 * stepsOf(channel).length;

/** A column named as time, else an unnamed one that rises steadily and is no row counter. −1 if there is none. */
export function timeColumn(file: ChannelFile): number {
  const { channels } = file;
  const isNamed = ({ name }: Channel): boolean => TIME.test(words(name)) || /\btime(stamp)?\b/.test(words(name));
  const tests = [
    (channel: Channel): boolean => isNamed(channel) && !channel.isClock && stepsOf(channel).some(Boolean),
    (channel: Channel): boolean => channel.isClock === true,
    isNamed,
    (channel: Channel): boolean =>
      !PPG.test(words(channel.name)) && risesSteadily(channel) && channel !== channels[counterColumn(file)],
  ];
  return channels.length < 2 ? -1 : (tests.map((test) => channels.findIndex(test)).find((index) => index >= 0) ?? -1);
}

function columnsMatching(file: ChannelFile, patterns: readonly RegExp[]): number[] {
  const found = patterns.map((pattern) => file.channels.findIndex(({ name }) => pattern.test(words(name))));
  return found.includes(-1) ? [] : found;
}

/** Red, green and blue, or none. */
export function colourColumns(file: ChannelFile): number[] {
  return columnsMatching(file, [
    /^(mean )?(r|red)( mean)?$/,
    /^(mean )?(g|green)( mean)?$/,
    /^(mean )?(b|blue)( mean)?$/,
  ]);
}

/** The three axes, or none. */
export function accelerometerColumns(file: ChannelFile): number[] {
  return columnsMatching(
    file,
    ["x", "y", "z"].map((axis) => new RegExp(`^(a|acc[a-z]*) ?${axis}\\b`)),
  );
}

const ECG = /\b(e[ck]g\d*|i{1,3}|v\d?|av[rlf]|ml(ii|iii|i)|mcl\d?)\b/;

/** The channels whose names say that they are a PPG, the likeliest first. Nothing is read. */
export function surePpgColumns({ channels }: ChannelFile): number[] {
  const isPpg = (name: string): boolean => PPG.test(name) && !OTHER.test(name) && !DERIVED.test(name);
  return [...channels.keys()].filter((i) => isPpg(withoutUnit(channels[i]!.name)));
}

/** The channels whose names say that they are an ECG, lead II first. Nothing is read. */
export function sureEcgColumns({ channels }: ChannelFile): number[] {
  const nameOf = (i: number): string => withoutUnit(channels[i]!.name);
  const isLeadII = (i: number): number => Number(/\b(ml)?ii\b/.test(nameOf(i)));
  return [...channels.keys()]
    .filter((i) => ECG.test(nameOf(i)) && !PPG.test(nameOf(i)) && !DERIVED.test(nameOf(i)))
    .sort((a, b) => isLeadII(b) - isLeadII(a));
}

/** The column that holds the pulse, and any others that might have. */
export function ppgColumn(file: ChannelFile, time: number): { index: number; others: number[] } {
  const all = [...file.channels.keys()];
  const nameOf = (index: number): string => words(file.channels[index]!.name);
  const possible = all.filter((i) => i !== time && !file.channels[i]!.isClock && !TIME.test(nameOf(i)));
  const counter = counterColumn(file);
  const candidates = possible.filter((i) => i !== counter && !OTHER.test(withoutUnit(file.channels[i]!.name)));
  // A sensor may start flat, so a column that is named as the PPG stays in even then.
  const isWave = (i: number): boolean =>
    !DERIVED.test(nameOf(i)) && (PPG.test(nameOf(i)) || !isStaircase(file.channels[i]!));
  const waves = candidates.filter(isWave);
  const pool = waves.length > 0 ? waves : candidates;
  const named = (pool.length > 0 ? pool : possible).filter((i) => PPG.test(nameOf(i)));
  const likely = LIKELY.map((pattern) => pool.filter((i) => pattern.test(nameOf(i)))).find((found) => found.length > 0);
  const index = named[0] ?? (likely?.length === 1 ? likely[0] : pool.length === 1 ? pool[0] : undefined);
  if (index !== undefined) return { index, others: candidates.filter((i) => i !== index) };
  if (all.length > MAX_LISTED && file.channels[0]!.preview?.length === 1) {
    throw fileError(file.path, "all its values are on one line", "Save it with one sample a line.");
  }
  throw candidates.length > 1
    ? fileError(
        file.path,
        `several columns could be the PPG: ${listColumns(file, candidates)}`,
        "Choose one with --column.",
      )
    : fileError(
        file.path,
        `there is no PPG column; it has ${listColumns(file)}`,
        "If one of these is the PPG, name it with --column.",
      );
}
