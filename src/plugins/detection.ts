import * as z from "zod";
import { type Detection, MAX_ANSWER_BPM, type StageInput } from "../algorithms/stage.js";
import { InputError } from "../core/errors.js";
import { validate } from "../core/validate.js";
import { extent } from "../dsp/statistics.js";

const list = <T extends z.ZodType>(item: T): z.ZodType<z.output<T>[]> =>
  z.preprocess((value) => (ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value), z.array(item));

const ascending = (times: number[]): boolean => times.every((time, i) => i === 0 || time > times[i - 1]!);

const unlessFinite =
  (cure: string) =>
  ({ code, input }: z.core.$ZodRawIssue): string | undefined =>
    code === "invalid_type" && typeof input === "number" ? `${input} is no answer. ${cure}` : undefined;

const NO_RATE = "For no rate give null, or None in Python";

/** How far outside the signal an answer may lie, as a filter's delay can put it there. */
export const TIME_SLACK_S = 1;

/** Times that run far past the signal's end are usually in another unit. Says which, and the cure. */
export function unitHint(times: ArrayLike<number>, sampleCount: number, fs: number): string | undefined {
  const { max } = extent(times);
  const durationS = sampleCount / fs;
  if (!(max > 2 * durationS)) return undefined;
  if (max <= sampleCount) return "These look like sample numbers: divide them by fs.";
  return max <= 1000 * durationS ? "These look like milliseconds: divide them by 1000." : undefined;
}

/** Says what a list of beats seems to be, if it is not a list of times. */
function shapeHint(beats: unknown): string | undefined {
  const first: unknown = Array.isArray(beats) ? beats[0] : undefined;
  if (typeof first === "boolean") return "are true and false. Give the times, in seconds, at which they are true";
  if (!Array.isArray(first)) return undefined;
  return "are a list that holds lists. Give one flat list of times in seconds, such as find_peaks(…)[0] / fs";
}

/** Checks what a user's detector returned. */
export function checkDetection(
  value: unknown,
  { samples, fs }: Pick<StageInput, "samples" | "fs">,
  source: string,
): Detection {
  const durationS = samples.length / fs;
  const given = (value as Detection | undefined)?.beats;
  const shape = shapeHint(given);
  if (shape) throw new InputError(`${source} gave malformed output: its beats ${shape}.`);
  const hint = Array.isArray(given) || ArrayBuffer.isView(given) ? unitHint(given, samples.length, fs) : undefined;
  const message = `must be in seconds, from 0 to ${durationS.toFixed(1)}${hint ? `. ${hint.slice(0, -1)}` : ""}`;
  const time = z
    .number({ error: unlessFinite("Leave it out") })
    .min(-TIME_SLACK_S, message)
    .max(durationS + TIME_SLACK_S, message);
  const times = list(time).refine(ascending, "times must rise, but some are out of order or repeated").optional();
  const window = z
    .strictObject({
      startS: time,
      endS: time,
      hrBpm: z
        .number({ error: unlessFinite(NO_RATE) })
        .positive(`must be above 0. ${NO_RATE}`)
        .max(MAX_ANSWER_BPM)
        .nullable(),
      confidence: z.number().optional(),
    })
    .refine(({ startS, endS }) => startS < endS, "must end after it starts");
  const schema = z
    .strictObject(
      {
        beats: times,
        intervalTimes: times,
        kept: z.array(z.boolean()).optional(),
        windows: z
          .array(window)
          .refine((all) => ascending(all.map(({ startS }) => startS)), "starts must rise")
          .optional(),
      },
      'expected an object such as {"beats": [0.4, 1.2]}',
    )
    .refine(({ beats, windows }) => beats || windows, 'needs "beats" or "windows"')
    .refine(
      ({ beats, intervalTimes, kept }) => [intervalTimes, kept].every((part) => !part || part.length === beats?.length),
      '"intervalTimes" and "kept" need one value for each beat',
    );
  return validate(schema, value, `${source} gave malformed output`);
}
