import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { fileError } from "../core/errors.js";
import { validate } from "../core/validate.js";
import { readJson } from "../formats/text.js";
import { mapHrv } from "../scoring/hrv.js";
import { METRIC_KEYS, METRICS, type MetricKey, type Metrics, mapMetrics } from "../scoring/metrics.js";
import { FORMAT_VERSION } from "./report.js";

// Objects are open and only the contract's fields are required: a later release may add fields within format 1.

const figure = z.number().nullable();
const interval = z.tuple([z.number(), z.number()]);
const perturbation = z
  .record(z.string(), z.number())
  .nullable()
  .describe("Levels of the disturbances added to the PPG");

const hrv = z
  .looseObject(mapHrv(() => z.looseObject({ ppg: z.number(), reference: z.number(), error: figure })))
  .describe("Values in ms, and the signed error in percent");

const record = z.looseObject({
  id: z.string(),
  status: z.enum(["ok", "failed"]),
  error: z.string().optional(),
  fingerprint: z.string().nullable().optional().describe("Of the decoded PPG samples; null if they could not be read"),
  metrics: z
    .looseObject(mapMetrics((key) => figure.optional().describe(`${METRICS[key].label} (${METRICS[key].unit})`)))
    .nullable()
    .optional(),
  referenceCoverage: z
    .looseObject({ windows: figure, beats: figure })
    .optional()
    .describe("Percent that has a usable reference"),
  lagS: figure.optional().describe("How much later the method's beats come than the reference's"),
  limitsBpm: interval.nullable().optional().describe("Bland–Altman limits of agreement"),
  hrv: hrv.nullable().optional(),
  input: z
    .looseObject({ column: z.string(), fs: z.number(), polarity: z.string() })
    .optional()
    .describe("How a manifest's file was read"),
  referenceFingerprint: z.string().optional().describe("Of the beats, rates and artifacts that a manifest gives"),
  warnings: z.array(z.string()).optional(),
});

const metricSummary = z.looseObject({
  mean: z.number(),
  median: z.number(),
  ci95: interval.describe("Bootstrap interval of the mean"),
  worst: z.number(),
  n: z.int(),
});

const result = z.looseObject({
  dataset: z.string(),
  algorithm: z.string(),
  simulated: z.boolean().optional(),
  partial: z.boolean().optional().describe("Fewer records than expectedRecords"),
  expectedRecords: z.int().optional(),
  choices: z.record(z.string(), z.string()).optional().describe("The cell's place in a grid"),
  perturbation: perturbation.optional(),
  published: z
    .array(z.looseObject({ dataset: z.string().nullable(), metric: z.string(), value: figure, note: z.string() }))
    .optional(),
  config: z.looseObject({}).describe("Every parameter; it can be given to --algorithm"),
  summary: z.looseObject({
    records: z.int(),
    failed: z.int(),
    metrics: z.looseObject(mapMetrics(() => metricSummary.nullable().optional())),
    equalCoverage: z
      .array(z.looseObject({ target: z.number(), coverage: z.number(), mae: figure, records: z.int() }))
      .nullable()
      .optional(),
  }),
  records: z.array(record),
});

const difference = z.looseObject({ mean: z.number(), ci95: interval, p: z.number(), n: z.int(), tie: z.boolean() });

const ranking = z.looseObject({
  dataset: z.string(),
  perturbation,
  metric: z.enum(METRIC_KEYS),
  methods: z.array(z.looseObject({ algorithm: z.string(), value: figure, versusLeader: difference.nullable() })),
});

const quality = z.looseObject({ windows: z.int(), margins: z.array(z.number()), errors: z.array(z.number()) });

export const reportSchema = z.looseObject({
  formatVersion: z.literal(FORMAT_VERSION),
  tool: z.looseObject({ name: z.string(), version: z.string() }),
  rankings: z.array(ranking).optional(),
  results: z.array(result).min(1),
  labelHrv: z.array(z.looseObject({ dataset: z.string(), id: z.string(), hrv })).optional(),
  shard: z
    .looseObject({
      index: z.int().min(1),
      count: z.int().min(1),
      run: z.string(),
      recordIds: z.array(z.array(z.string())),
      quality: z.array(z.array(quality.nullable())),
    })
    .optional()
    .describe("Only in one part of a run that is split with --shard"),
});

export function reportPath(given: string): string {
  const inFolder = join(given, "report.json");
  return existsSync(inFolder) ? inFolder : given;
}

export interface SavedRecord {
  id: string;
  status: "ok" | "failed";
  error?: string;
  fingerprint?: string | null;
  referenceFingerprint?: string;
  metrics?: Partial<Metrics> | null;
}

/** The fields of a result that every report has. */
export interface SavedResult {
  dataset: string;
  algorithm: string;
  partial?: boolean;
  summary: { metrics: Partial<Record<MetricKey, { mean: number; median: number } | null>> };
  records: SavedRecord[];
}

/** A report from a file: the fields that every release writes, and whatever else it holds. */
export interface SavedReport {
  formatVersion: number;
  tool: { name: string; version: string };
  results: SavedResult[];
  [field: string]: unknown;
}

/** Takes a report.json, or the folder that holds one. */
export function readReport(given: string): SavedReport {
  const path = reportPath(given);
  const value = readJson(path) as SavedReport | null;
  const version = value?.formatVersion;
  if (typeof version !== "number" || !value?.results) {
    throw fileError(path, "it is not a ppg-eval report", 'Give a report.json written by "ppg-eval run".');
  }
  if (version > FORMAT_VERSION) {
    throw fileError(
      path,
      `it has format ${version}, and this release reads up to ${FORMAT_VERSION}`,
      "Upgrade ppg-eval.",
    );
  }
  validate(reportSchema, value, path);
  return value;
}
