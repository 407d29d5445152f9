import * as z from "zod";
import type { Detection } from "../algorithms/stage.js";
import { validate } from "../core/validate.js";

const list = <T extends z.ZodType>(item: T): z.ZodType<z.output<T>[]> =>
  z.preprocess((value) => (ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value), z.array(item));

const ascending = (times: number[]): boolean => times.every((time, i) => i === 0 || time > times[i - 1]!);

/** Checks what a user's detector returned. Times far outside the signal are usually sample numbers or milliseconds. */
export function checkDetection(value: unknown, durationS: number, source: string): Detection {
  const message = `must be in seconds, from 0 to ${durationS.toFixed(1)}`;
  const time = z
    .number()
    .min(-1, message)
    .max(durationS + 1, message);
  const times = list(time).refine(ascending, "times must rise").optional();
  const window = z
    .strictObject({
      startS: time,
      endS: time,
      hrBpm: z.number().positive().max(1000).nullable(),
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
