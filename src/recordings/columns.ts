import { InputError } from "../core/errors.js";
import { groupBy } from "../core/group-by.js";
import { describeUnknown } from "../core/names.js";
import { extent, median } from "../dsp/statistics.js";
import type { Channel, ChannelFile } from "../formats/channels.js";
import { meaningsOf, pathOf, type Role, splitUnit, words } from "./names.js";

const TIME =
  /^(t|ts|time\w*|\w*time(stamp)?s?|date|elapsed|secs?|seconds?|[mun]s(ec)?|(milli|micro|nano)s\w*|epoch|unix|zeit|temps|tiempo)\b|\btime(stamps?)?\b/;
const COUNTER = /^(samples?( (no|number|index))?|index|idx|i|n|no|id|row|n? ?seq\w*|count(er)?|unnamed 0)$/;
const MIN_WAVEFORM_LENGTH = 200;
const MAX_LISTED = 20;

export function labelOf(file: ChannelFile, index: number): string {
  return file.channels[index]!.name || `column ${index + 1}`;
}

export function listColumns(file: ChannelFile, indices: readonly number[] = [...file.channels.keys()]): string {
  const labels = indices.slice(0, MAX_LISTED).map((i) => labelOf(file, i));
  return (
    (labels.join(", ") || "nothing") + (indices.length > MAX_LISTED ? ` and ${indices.length - MAX_LISTED} more` : "")
  );
}

export function columnsWith(file: ChannelFile, ...roles: Role[]): number[] {
  return meaningsOf(file).flatMap(({ role }, i) => (roles.includes(role) ? i : []));
}

/** A short array is no waveform, unless it is named as one and could hold some seconds of it. */
export function isLabels(file: ChannelFile, index: number): boolean {
  const { isShort = false, length = 0 } = file.channels[index]!;
  return isShort && !(["ppg", "ecg"].includes(meaningsOf(file)[index]!.role) && length >= MIN_WAVEFORM_LENGTH);
}

function stepsOf({ preview = [] }: Channel): number[] {
  return Array.from({ length: Math.max(0, preview.length - 1) }, (_, i) => preview[i + 1]! - preview[i]!);
}

function shareOfSteps(channel: Channel, holds: (step: number) => boolean): number {
  const steps = stepsOf(channel);
  return steps.filter(holds).length / Math.max(1, steps.length);
}

/** Rises, and about as much in the first half of its first rows as in the second: a slow upstroke does not. */
export function risesSteadily(channel: Channel): boolean {
  const steps = stepsOf(channel);
  const rise = (part: number[]): number => part.reduce((sum, step) => sum + step, 0);
  const share = rise(steps.slice(0, steps.length >> 1)) / rise(steps);
  return steps.length > 2 && steps.every((step) => step >= 0) && share > 0.25 && share < 0.75;
}

/** Holds its value from row to row, as a number that is updated once a second does. */
export const isStaircase = (channel: Channel): boolean => shareOfSteps(channel, (step) => step === 0) > 0.9;

/** Whole numbers that rise, under a name for rows or under none beside named columns; or that mostly rise by one. */
export function isCounter(file: ChannelFile, index: number): boolean {
  const channel = file.channels[index]!;
  const steps = stepsOf(channel);
  if (file.channels.length < 2 || !steps.every(Number.isInteger) || !((channel.preview?.[0] ?? 0) < 1e9)) return false;
  const isNamed = COUNTER.test(meaningsOf(file)[index]!.leaf);
  const wraps = steps.length > 20 && shareOfSteps(channel, (step) => step === 1) > 0.85;
  if (!risesSteadily(channel)) return wraps && (isNamed || channel.name === "");
  return isNamed || median(steps) === 1 || (channel.name === "" && file.channels.some(({ name }) => name));
}

/** The column that numbers the rows of `of`, or −1. */
export const counterColumn = (file: ChannelFile, of: number): number =>
  file.channels.findIndex(({ length }, i) => i !== of && length === file.channels[of]!.length && isCounter(file, i));

/** Stamps may wrap, or be a little out of order, but they do not swing about one level, as "transit time" does. */
function isNamedAsTime(file: ChannelFile, index: number): boolean {
  if (!TIME.test(meaningsOf(file)[index]!.leaf)) return false;
  const channel = file.channels[index]!;
  const [falls, rises] = [-1, 1].map((sign) => shareOfSteps(channel, (step) => sign * step > 0));
  const { min, max } = extent(channel.preview ?? []);
  const firstHalf = Array.from(channel.preview ?? []).slice(0, stepsOf(channel).length >> 1);
  return Math.min(falls!, rises!) < 0.35 || extent(firstHalf).max < min + 0.7 * (max - min);
}

/** Whether a column holds stamps, by its name or its cells. */
export const isStamps = (file: ChannelFile, index: number): boolean =>
  !file.hasFixedRates && (file.channels[index]!.isClock === true || isNamedAsTime(file, index));

/** The channels that may belong with `of`, those that share more of its dotted name first. */
export function neighboursOf({ channels }: ChannelFile, of: number): number[][] {
  const own = pathOf(channels[of]!.name);
  const depth = (i: number): number => {
    const scope = pathOf(channels[i]!.name).slice(0, -1);
    const shared = [...scope, undefined].findIndex((step, at) => step === undefined || step !== own[at]);
    // At the same depth, what stands beside a channel comes before what lies in another struct.
    return 2 * shared - Number(shared < scope.length);
  };
  const inPart = [...channels.keys()].filter((i) => i !== of && channels[i]!.part === channels[of]!.part);
  return groupBy(inPart, (i) => String(depth(i))).sort(([a], [b]) => depth(b!) - depth(a!));
}

/**
 * A column named as time, else an unnamed one that rises steadily and is no row counter. −1 if there is none.
 * With `of`, it is the one that stamps that column.
 */
export function timeColumn(file: ChannelFile, of?: number): number {
  const { channels } = file;
  if (file.hasFixedRates || channels.length < 2) return -1;
  // In "ppg.1" the name is the group's, and says nothing of the column.
  const isUnnamed = (i: number): boolean =>
    meaningsOf(file)[i]!.role === "unknown" || /^\d+$/.test(meaningsOf(file)[i]!.leaf);
  const isClean = (i: number): boolean =>
    stepsOf(channels[i]!).every((step) => step >= 0) && !/\b(ticks|no units)\b/.test(meaningsOf(file)[i]!.words);
  const isMoving = (i: number): boolean =>
    isNamedAsTime(file, i) && !channels[i]!.isClock && stepsOf(channels[i]!).some(Boolean);
  const tests = [
    (i: number): boolean => isMoving(i) && isClean(i),
    isMoving,
    (i: number): boolean => channels[i]!.isClock === true,
    (i: number): boolean => isNamedAsTime(file, i),
    (i: number): boolean => isUnnamed(i) && risesSteadily(channels[i]!) && !isCounter(file, i),
  ];
  for (const near of of === undefined ? [[...channels.keys()]] : neighboursOf(file, of)) {
    const asLong = near.filter((i) => of === undefined || channels[i]!.length === channels[of]!.length);
    for (const test of tests) {
      const found = asLong.find(test);
      if (found !== undefined) return found;
    }
  }
  return -1;
}

/** Whether a column only says when or which: stamps, or a count of rows. */
export function isBookkeeping(file: ChannelFile, index: number): boolean {
  const isInGroup = file.isOneLog && pathOf(file.channels[index]!.name).length > 1;
  return (
    isStamps(file, index) || isCounter(file, index) || (isInGroup === true && risesSteadily(file.channels[index]!))
  );
}

const squeezed = (name: string): string => words(name).replaceAll(" ", "");

/**
 * Letter case, punctuation and a unit in brackets do not count. Failing that, "ppg" names the waveforms of a group
 * such as "data.ppg.t" and "data.ppg.v", or the label in "BVP (ppg)".
 */
export function findColumns(file: ChannelFile, name: string): number[] {
  const { channels } = file;
  const exact = channels.findIndex((channel) => channel.name === name);
  const wanted = words(name);
  if (exact >= 0 || wanted === "") return exact < 0 ? [] : [exact];
  const alike = channels.findIndex((channel) =>
    [channel.name, splitUnit(channel.name)[0]].map(squeezed).includes(squeezed(name)),
  );
  if (alike >= 0 || /^\d+$/.test(wanted)) return alike < 0 ? [] : [alike];

  const groupOf = (i: number): string | undefined => {
    const path = pathOf(channels[i]!.name).map((step) => words(splitUnit(step)[0]));
    const scopes = path.map((_, at) => path.slice(0, at + 1).join(" "));
    const scope = scopes.find((whole, at) => whole === wanted || path[at] === wanted);
    return scope ?? (words(splitUnit(channels[i]!.name)[1]) === wanted ? channels[i]!.name : undefined);
  };
  const members = [...channels.keys()].filter((i) => groupOf(i) !== undefined && !isBookkeeping(file, i));
  const waves = members.filter((i) => !isStaircase(channels[i]!) && !channels[i]!.isShort);
  const found = waves.length > 0 ? waves : members;
  return new Set(found.map(groupOf)).size === 1 ? found : [];
}

/** −1 if there is none, or several. */
export function findColumn(file: ChannelFile, name: string): number {
  const found = findColumns(file, name);
  return found.length === 1 ? found[0]! : -1;
}

/** By name, or by number from 1. The name of a group may give several. */
export function requireColumns(file: ChannelFile, name: string): number[] {
  const named = findColumns(file, name);
  if (named.length > 0) return named;
  const index = Number(/^(?:column )?(\d+)$/.exec(name)?.[1]) - 1;
  if (file.channels[index]) return [index];
  const labels = file.channels.map((_, i) => labelOf(file, i));
  throw new InputError(`${file.path}: ${describeUnknown("column", name, labels)} ${file.unreadable ?? ""}`.trim());
}

export function requireColumn(file: ChannelFile, name: string): number {
  const found = requireColumns(file, name);
  if (found.length === 1) return found[0]!;
  throw new InputError(`${file.path}: "${name}" has several columns: ${listColumns(file, found)}. Name one of them.`);
}

/** Red, green and blue, or none. */
export function colourColumns(file: ChannelFile): number[] {
  const found = ["r|red", "g|green", "b|blue"].map((colour) => {
    const pattern = new RegExp(`^(mean |avg )?(${colour})( mean| avg)?$`);
    return meaningsOf(file).findIndex(({ leaf }) => pattern.test(leaf));
  });
  return found.includes(-1) ? [] : found;
}

/** Three axes; failing that, their magnitude; or none. With `of`, those that were worn nearest to that column. */
export function accelerometerColumns(file: ChannelFile, of?: number): number[] {
  const meanings = meaningsOf(file);
  const moving = columnsWith(file, "acceleration").filter(
    (i) => !isBookkeeping(file, i) && (of === undefined || file.channels[i]!.part === file.channels[of]!.part),
  );
  const sensorOf = (i: number): string =>
    meanings[i]!.words.replace(/(?<=\b|acc\w*|^a)[xyz]\d?\b|\b[xyz](?=acc)|\d+$/, "");
  const own = of === undefined ? [] : meanings[of]!.words.split(" ");
  const nearness = ([first]: number[]): number =>
    meanings[first!]!.words.split(" ").filter((word) => own.includes(word)).length;
  const sensors = groupBy(moving, sensorOf).filter((axes) => axes.length === 3);
  const [nearest] = sensors.sort((a, b) => nearness(b) - nearness(a));
  return nearest ?? moving.filter((i) => /\b(magnitude|mag|norm)\b/.test(meanings[i]!.words)).slice(0, 1);
}

const isSure = (file: ChannelFile, index: number): boolean => !isBookkeeping(file, index) && !isLabels(file, index);

/** The channels whose names say that they are a PPG. Nothing is read. */
export function surePpgColumns(file: ChannelFile): number[] {
  return columnsWith(file, "ppg").filter((i) => isSure(file, i));
}

/** The channels whose names say that they are an ECG, lead II first. Nothing is read. */
export function sureEcgColumns(file: ChannelFile): number[] {
  const isLeadII = (i: number): number => Number(/\b(ml)?ii\b/.test(meaningsOf(file)[i]!.words));
  // A lower-case "i" or "v" may be any variable.
  const isDoubtful = (i: number): boolean =>
    !/e[ck]g|cardio/.test(meaningsOf(file)[i]!.words) && /(^|\.)[iv]$/.test(file.channels[i]!.name);
  return columnsWith(file, "ecg")
    .filter((i) => isSure(file, i) && !isDoubtful(i))
    .sort((a, b) => isLeadII(b) - isLeadII(a));
}
