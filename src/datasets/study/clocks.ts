// Decides what is added to a reference's times, and warns where that looks wrong.
import { basename } from "node:path";
import { fileError } from "../../core/errors.js";
import { durationS } from "../../core/signal.js";
import { centreS } from "../../core/spans.js";
import { round } from "../../dsp/statistics.js";
import type { UserRecording } from "../../recordings/read-recording.js";
import { type Alignment, align, betterShift, LONGEST_REFERENCE_S, type Refusal, type Timing } from "./align/align.js";
import { NO_SHIFT, type Part, type Shift, shiftAtS, shiftThrough } from "./align/shift.js";
import { moved } from "./place.js";
import type { Given } from "./sources.js";

/** Unasked, a better place is looked for only this far beyond the record's ends, which keeps it cheap. */
const NEARBY_S = 3600;
const BY_HAND = 'If you know the offset, give "offsetS" and leave "align" out, or set it to "none".';

function timingOf({ beats, rates, windows = [] }: Given): Timing {
  return beats ?? rates ?? windows.flatMap(({ hrBpm, ...span }) => (hrBpm ? { timeS: centreS(span), hrBpm } : []));
}

const timesOf = (timing: Timing): number[] =>
  Array.isArray(timing) ? timing.map(({ timeS }) => timeS) : timing.timesS;

/** `shift` is that of the longest part within the record. */
export interface Placement {
  shift: Shift;
  parts: Part[];
}

/**
 * From a shift that was found on a cut, whose times count from `fromS`, to the same on the whole file's clock. It is
 * rounded before use, so that a manifest that states the reported figures gets the same reference.
 */
function onWholeFile(shift: Shift, fromS: number): Shift {
  const driftPpm = round(shift.driftPpm, 1);
  return { offsetS: round(shiftThrough(fromS, shift.offsetS, driftPpm).offsetS, 3), driftPpm };
}

const seconds = (value: number): string => `${round(value, 1)} s`;

function alignOn({ signal, fromS }: UserRecording, given: Given): Alignment {
  return align(signal, timingOf(moved(given, NO_SHIFT, fromS)));
}

function refusal({ path }: Given, failure: Refusal): Error {
  if (failure.status === "nowhere") {
    return fileError(
      path,
      "the reference fits the recording nowhere",
      `Check that both are of the same person and sitting, and that the PPG shows a pulse. ${BY_HAND}`,
    );
  }
  const [first, second] = failure.offsetsS.map(seconds);
  return fileError(
    path,
    `the reference fits the recording in several places, such as at offsets of ${first} and ${second}`,
    `The rhythm may be too steady or the recording too short; or the reference is another person's, or has lost beats and no stamps. ${BY_HAND}`,
  );
}

function describeJumps(parts: readonly Part[]): string[] {
  return parts.slice(1).map(({ startS, shift }, i) => {
    const before = parts[i]!;
    return (
      `The reference's clock jumps by ${seconds(shiftAtS(before.shift, startS) - shiftAtS(shift, startS))} between ` +
      `${seconds(before.endS)} and ${seconds(startS)} of the file. Each side was aligned on its own, and that span is left out.`
    );
  });
}

/**
 * Fits the `whole` file, so that a short or noisy activity is placed as surely as the rest. Only if that is refused is
 * the record's own part tried.
 */
export function findPlacement(record: UserRecording, whole: UserRecording, given: Given): Placement {
  const timesS = timesOf(timingOf(given));
  if (timesS.at(-1)! - timesS[0]! > LONGEST_REFERENCE_S) {
    const cause = `its times span more than ${LONGEST_REFERENCE_S / 86_400} days, the limit for alignment`;
    throw fileError(given.path, cause, "Check its stamps, or split it.");
  }
  const ofWhole = alignOn(whole, given);
  const isSettled = ofWhole.status === "found" || whole === record;
  const [{ fromS }, fit] = isSettled ? [whole, ofWhole] : [record, alignOn(record, given)];
  if (fit.status !== "found") throw refusal(given, fit);
  const parts = fit.parts.map(({ startS, endS, shift }) => ({
    startS: startS + fromS,
    endS: endS + fromS,
    shift: onWholeFile(shift, fromS),
  }));
  const [startS, endS] = [record.fromS, record.fromS + durationS(record.signal)];
  const overlapS = (part: Part): number => Math.min(part.endS, endS) - Math.max(part.startS, startS);
  const isInRecord = (_: string, i: number): boolean => parts[i]!.endS < endS && parts[i + 1]!.startS > startS;
  record.warnings.push(...describeJumps(parts).filter(isInRecord));
  return { parts, shift: parts.reduce((most, part) => (overlapS(part) > overlapS(most) ? part : most)).shift };
}

/** Warns if the reference would clearly fit far better elsewhere than at `shift`. */
export function checkShift({ signal, fromS, warnings }: UserRecording, given: Given, shift: Shift): void {
  const timing = timingOf(moved(given, shift, fromS));
  const isNearby = (timeS: number): boolean => timeS > -NEARBY_S && timeS < durationS(signal) + NEARBY_S;
  const better = betterShift(
    signal,
    Array.isArray(timing)
      ? timing.filter(({ timeS }) => isNearby(timeS))
      : { ...timing, timesS: timing.timesS.filter(isNearby) },
  );
  if (!better) return;
  const drift = Math.abs(better.driftPpm * durationS(signal)) > 1e6 ? " and a drift" : "";
  warnings.push(
    `The reference (${basename(given.path)}) would fit far better with an offset of ` +
      `${seconds(shift.offsetS + better.offsetS)}${drift}, so these errors are probably not the method's. ` +
      'Give "align": "auto", or "offsetS".',
  );
}

/** Refuses a reference that lies wholly before or after the record, and says by how much. */
export function checkOverlap({ signal, fromS }: UserRecording, given: Given, shift: Shift): void {
  const timesS = timesOf(timingOf(moved(given, shift, fromS)));
  const [afterS, beforeS] = [timesS[0]! - durationS(signal), -timesS.at(-1)!];
  if (!(afterS > 0 || beforeS > 0)) return;
  const inWords = (gapS: number): string => (gapS < 3600 ? seconds(gapS) : `${round(gapS / 3600, 1)} hours`);
  throw fileError(
    given.path,
    afterS > 0
      ? `the reference starts ${inWords(afterS)} after the record ends`
      : `the reference ends ${inWords(beforeS)} before the record starts`,
    'If their clocks or time zones differ, give "align": "auto", or "offsetS".',
  );
}
