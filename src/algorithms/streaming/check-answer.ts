import { describeUnknown } from "../../core/names.js";
import { TIME_EPSILON_S } from "../../core/spans.js";
import { MAX_ANSWER_BPM } from "../stage.js";
import type { StreamAnswer } from "./stream.js";

const KEYS = ["beats", "intervalTimes", "kept", "hrBpm", "confidence"];

/** How far a stream has come, in seconds from its first sample. */
export interface Progress {
  fs: number;
  givenS: number;
  lastBeatS: number;
}

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

function beatFault(timeS: number, beforeS: number, { fs, givenS }: Progress): string | undefined {
  if (!Number.isFinite(timeS)) return `announced a beat at ${timeS}. Give a finite number`;
  if (timeS >= 0 && timeS > beforeS && timeS < givenS - TIME_EPSILON_S) return undefined;
  const place = (atS: number): string => `sample ${Number((atS * fs).toFixed(2))} (${Number(atS.toFixed(3))} s)`;
  const beat = `announced a beat at ${place(timeS)}`;
  if (timeS < 0) return `${beat}, before its first sample. Count from 0`;
  if (timeS <= beforeS) {
    return `${beat} after one at ${place(beforeS)}, which is out of order. Announce each beat once, counted from the start and not from the block`;
  }
  return `${beat}, which is in the future: it had been given up to ${place(givenS - 1 / fs)}. A program counts in samples from 0, and a module in seconds`;
}

function beatsFault({ beats = [], intervalTimes, kept }: StreamAnswer, progress: Progress): string | undefined {
  if (!isList(beats)) return 'gave "beats" that is not a list';
  if ([intervalTimes, kept].some((part) => part !== undefined && part?.length !== beats.length)) {
    return 'must give one value of "intervalTimes" and "kept" for each beat';
  }
  if (intervalTimes && !Array.from(intervalTimes).every(Number.isFinite)) return 'must give finite "intervalTimes"';
  for (let i = 0; i < beats.length; i++) {
    const fault = beatFault(beats[i]!, beats[i - 1] ?? progress.lastBeatS, progress);
    if (fault) return fault;
  }
  return undefined;
}

/** What is wrong with an answer, if anything. Written out, as a schema would cost more than most streams do. */
export function answerFault(answer: StreamAnswer, progress: Progress): string | undefined {
  if (typeof answer !== "object" || isList(answer)) {
    return "must answer with nothing, or an object such as { beats: [0.4], hrBpm: 72 }";
  }
  for (const key in answer) {
    if (!KEYS.includes(key)) return `answered with an ${describeUnknown("key", key, KEYS).replace(/\.$/, "")}`;
  }
  const { hrBpm = null, confidence = 0 } = answer;
  if (hrBpm !== null && !(typeof hrBpm === "number" && hrBpm > 0 && hrBpm <= MAX_ANSWER_BPM)) {
    return `showed a rate of ${hrBpm} bpm. Give one above 0 and up to ${MAX_ANSWER_BPM}; for no rate, a program says "hr none" and a module null`;
  }
  if (!Number.isFinite(confidence)) return `gave a confidence of ${confidence}. Give a number from 0 to 1`;
  return beatsFault(answer, progress);
}
