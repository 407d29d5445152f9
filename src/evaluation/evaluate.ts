import { type Config, stagesOf } from "../algorithms/config/config.js";
import { publishedFigures } from "../algorithms/config/resolve.js";
import { sharingKey } from "../algorithms/pipeline/estimate.js";
import { checkFolds } from "../comparison/folds.js";
import type { Cell } from "../comparison/grid.js";
import { perturbationLabel } from "../comparison/perturb.js";
import { InputError } from "../core/errors.js";
import { groupBy } from "../core/group-by.js";
import { unknownName } from "../core/names.js";
import { sweepCache } from "../datasets/cache.js";
import type { OpenDataset } from "../datasets/dataset.js";
import { DATASETS, SYNTHETIC } from "../datasets/registry.js";
import type { Cut } from "../formats/channels.js";
import { checkAnswers } from "../plugins/answers.js";
import { checkUserCode } from "../plugins/load-config.js";
import { type Provenance, provenanceOf } from "../plugins/provenance.js";
import { onInterrupt } from "../system/interrupt.js";
import type { DetailLevel, GroupDetail, RunJob } from "./job.js";
import { Pool } from "./pool.js";
import { runHere } from "./record-job.js";
import type { LabelHrv, Outcome, ResultHead } from "./results.js";
import { runRecord } from "./run-record.js";

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** One record under some cells that shared their signal; `detail.methods` goes with `cells`. */
export interface RecordDetail extends GroupDetail {
  dataset: string;
  id: string;
  cells: Cell[];
}

/** `fromS` and `toS` cut every record. */
export interface EvaluateOptions extends Cut {
  /** Only these record ids. */
  records?: readonly string[];
  /** Threads; by default one for each core. */
  jobs?: number;
  /** Lets the calling thread be one of them, which spares starting a worker, where all code and data are built in. */
  mayBlock?: boolean;
  shard?: Shard;
  /** Also pick the winner on some subjects and score it on the rest, in this many folds. */
  folds?: number;
  /** Where decoded records of the public datasets are kept between runs. Without it, nothing is cached. */
  cacheDir?: string | null;
  onProgress?(done: number, total: number): void;
  /** Receives waveforms and estimates, in the order in which records finish. */
  onDetail?(detail: RecordDetail): void;
  /** Adds the ECG and the accelerometer to them. */
  plots?: boolean;
  /** Adds those, and every stage's signal. */
  traces?: boolean;
}

/** A file in a dataset's folder that did not become a record. */
export interface SkippedFile {
  dataset: string;
  file: string;
  reason: string;
}

/** Scores before they are summarised. `recordIds` are those of the whole run, also in a shard. */
export interface Evaluation {
  results: { head: ResultHead; recordIds: string[]; outcomes: Outcome[] }[];
  labelHrv: LabelHrv[];
  skipped: SkippedFile[];
  shard: Shard | null;
}

function selectRecords(datasets: readonly OpenDataset[], ids: readonly string[] | undefined): readonly OpenDataset[] {
  const repeated = datasets.find((dataset, i) => datasets.findIndex(({ name }) => name === dataset.name) < i);
  if (repeated) {
    throw new InputError(`two datasets are called "${repeated.name}". Give the manifest a "name" of its own.`);
  }
  if (!ids) return datasets;
  const known = datasets.flatMap(({ records }) => records.map(({ id }) => id));
  for (const id of ids) if (!known.includes(id)) throw unknownName("record", id, known);
  return datasets.map((dataset) => {
    const records = dataset.records.filter(({ id }) => ids.includes(id));
    if (records.length === 0) {
      throw new InputError(
        `${dataset.name} has none of the records ${ids.join(", ")}. Name one of it, or leave it out.`,
      );
    }
    return { ...dataset, records };
  });
}

const isBuiltIn = ({ loader }: OpenDataset): boolean => loader === SYNTHETIC || Object.hasOwn(DATASETS, loader);

const runsUserCode = (config: Config): boolean =>
  stagesOf(config).some((stage) => "path" in stage || "command" in stage);

function cutOf({ fromS, toS }: Cut): Cut | undefined {
  if (fromS === undefined && toS === undefined) return undefined;
  if ((fromS ?? 0) >= 0 && (toS ?? Number.POSITIVE_INFINITY) > (fromS ?? 0)) return { fromS, toS };
  throw new InputError("--from-s must not be negative, and --to-s must come after it.");
}

function detailLevelOf({ onDetail, traces, plots }: EvaluateOptions): DetailLevel {
  if (!onDetail) return "none";
  if (traces) return "traces";
  return plots ? "plots" : "estimates";
}

function headOf(
  { name, simulated, expectedRecords }: OpenDataset,
  { label, config, choices, perturbation }: Cell,
  cut: Cut | undefined,
  { streamed, answersFromFiles, digest }: Provenance,
): ResultHead {
  const published =
    perturbation || cut ? [] : publishedFigures(config).filter(({ dataset }) => dataset === null || dataset === name);
  return {
    dataset: name,
    algorithm: label,
    simulated,
    expectedRecords,
    cut,
    choices,
    perturbation,
    published,
    streamed,
    answersFromFiles,
    methodDigest: digest ?? undefined,
    config,
  };
}

/** Runs every cell on every record, loading each record once. The outcome does not depend on `jobs`. */
export async function evaluateCells(
  all: readonly OpenDataset[],
  cells: readonly Cell[],
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  const { shard = null, cacheDir = null, onProgress, onDetail } = options;
  const datasets = selectRecords(all, options.records);
  const cut = cutOf(options);
  if (!Number.isInteger(options.jobs ?? 1) || (options.jobs ?? 1) < 1)
    throw new InputError("jobs must be a whole number from 1.");
  if (options.folds !== undefined) for (const { name, records } of datasets) checkFolds(options.folds, name, records);
  await checkUserCode(cells.map(({ config }) => config));
  checkAnswers(cells, datasets);
  const provenances = new Map(cells.map((cell) => [cell, provenanceOf(cell.config)]));
  const together = groupBy(cells, ({ config, perturbation }) => perturbationLabel(perturbation) + sharingKey(config));
  const groups = together.map((members) => ({
    perturbation: members[0]!.perturbation,
    configs: members.map(({ config }) => config),
  }));
  const detail = detailLevelOf(options);
  const tasks = datasets
    .flatMap((dataset) =>
      dataset.records.map((source) => ({
        dataset,
        source,
        outcomes: new Map<Cell, Outcome>(),
        labelHrv: [] as LabelHrv[],
      })),
    )
    .filter((_, i) => !shard || i % shard.count === shard.index - 1);

  const queue = tasks.values();
  let done = 0;
  let stopped = false;
  const drain = async (run: RunJob): Promise<void> => {
    for (const { dataset, source, outcomes, labelHrv } of queue) {
      if (stopped) return;
      const place = { dataset: dataset.name, id: source.id };
      const job = {
        type: "record",
        dataset: dataset.name,
        loader: dataset.loader,
        source,
        cut,
        groups,
        detail,
        cacheDir,
      } as const;
      const hrv = await runRecord(run, job, (index, scored, details) => {
        for (const [i, cell] of together[index]!.entries()) outcomes.set(cell, scored[i]!);
        if (details && !stopped) onDetail?.({ ...details, ...place, cells: together[index]! });
      });
      if (hrv) labelHrv.push({ ...place, hrv });
      onProgress?.(++done, tasks.length);
    }
  };

  onProgress?.(0, tasks.length);
  const mainWorks =
    Boolean(options.mayBlock) && datasets.every(isBuiltIn) && !cells.some(({ config }) => runsUserCode(config));
  const pool = Pool.open(options.jobs, mainWorks);
  const lanes = Array.from({ length: pool.capacity }, (): RunJob => pool.run.bind(pool));
  const release = onInterrupt(() => cacheDir && sweepCache(cacheDir));
  try {
    await Promise.all([...lanes, ...(mainWorks ? [runHere] : [])].map(drain));
  } finally {
    stopped = true;
    await pool.close();
    release();
  }

  const results = datasets.flatMap((dataset) => {
    const own = tasks.filter((task) => task.dataset === dataset);
    const recordIds = dataset.records.map(({ id }) => id);
    return cells.map((cell) => ({
      head: headOf(dataset, cell, cut, provenances.get(cell)!),
      recordIds,
      outcomes: own.map(({ outcomes }) => outcomes.get(cell)!),
    }));
  });
  const skipped = datasets.flatMap(({ name, skipped = [] }) => skipped.map((entry) => ({ dataset: name, ...entry })));
  return { results, labelHrv: tasks.flatMap((task) => task.labelHrv), skipped, shard };
}
