import { basename, dirname, resolve } from "node:path";
import * as z from "zod";
import { fileError } from "../../core/errors.js";
import { MAX_RATE_HZ, MIN_RATE_HZ } from "../../core/signal.js";
import { validate } from "../../core/validate.js";
import { readJson } from "../../formats/text.js";
import { POLARITIES } from "../../recordings/polarity.js";
import type { OpenDataset } from "../dataset.js";

const file = z.string().min(1);
const label = z.union([z.string().min(1).max(200), z.number()], { error: "expected a name or a number" });

const reading = {
  fs: z
    .number()
    .min(MIN_RATE_HZ)
    .max(MAX_RATE_HZ)
    .optional()
    .describe("Sampling rate (Hz). On a record it overrides the file's; at the top it serves files that give none"),
  column: z.string().optional().describe("The PPG's column or channel"),
  polarity: z.enum(POLARITIES).optional(),
};

const entrySchema = z.strictObject({
  id: z.string().min(1).max(200).optional().describe("By default the file's name"),
  file: file.describe("The recording, from the manifest's folder"),
  subject: label.optional().describe("Who was recorded. Records of one subject count once in intervals and tests"),
  group: label.optional().describe("An activity or other part of the study, which gets a summary of its own"),
  ...reading,
  beats: z
    .union([file, z.array(z.number())], { error: "expected a file name or a list of seconds" })
    .optional()
    .describe("Reference beats: a file with a column of times, or a list of seconds"),
  rates: file.optional().describe("Reference rates: a file with time_s,hr_bpm or start_s,end_s,hr_bpm"),
  ecg: z.string().optional().describe("The ECG's column or channel in the recording"),
  artifacts: z
    .array(z.tuple([z.number(), z.number()]).refine(([start, end]) => start <= end, "must not end before it starts"))
    .optional()
    .describe("Start and end of spans in which the reference is not to be trusted (s)"),
});

export const manifestSchema = z.strictObject({
  $schema: z.string().optional(),
  name: z.string().min(1).max(200).optional().describe("The dataset's name in reports; by default the file's"),
  description: z.string().optional(),
  ...reading,
  records: z
    .array(
      entrySchema.refine(
        ({ beats, rates, ecg }) => beats ?? rates ?? ecg,
        'needs a reference: "beats", "rates" or "ecg"',
      ),
    )
    .min(1),
});

export type ManifestEntry = z.output<typeof entrySchema>;

const stem = (path: string): string => basename(path).replace(/\.[^.]*$/, "");

/** A user's own dataset. Its files are opened only when a record is loaded, so one bad file fails one record. */
export function openManifest(path: string): OpenDataset {
  const { name = stem(path), records: entries, fs, column, polarity } = validate(manifestSchema, readJson(path), path);
  const ids = new Set<string>();
  const records = entries.map((entry) => {
    const id = entry.id ?? stem(entry.file);
    if (ids.has(id)) throw fileError(path, `two records are called "${id}"`, 'Give each an "id" of its own.');
    ids.add(id);
    const named = Object.entries({ ppg: entry.file, beats: entry.beats, rates: entry.rates });
    const files = named.flatMap(([role, value]) =>
      typeof value === "string" ? [[role, resolve(dirname(path), value)]] : [],
    );
    return {
      id,
      ...(entry.subject !== undefined && { subject: String(entry.subject) }),
      ...(entry.group !== undefined && { group: String(entry.group) }),
      files: Object.fromEntries(files),
      options: { defaultFs: fs, column, polarity, ...entry },
    };
  });
  return { name, loader: "manifest", expectedRecords: records.length, simulated: false, records };
}
