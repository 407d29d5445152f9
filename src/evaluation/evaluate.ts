import { publishedFigures } from "../algorithms/config/resolve.js";
import { sharingKey } from "../algorithms/pipeline/estimate.js";
import type { Cell } from "../comparison/grid.js";
import { perturbationLabel } from "../comparison/perturb.js";
import { InputError } from "../core/errors.js";
import { groupBy } from "../core/group-by.js";
import { unknownName } from "../core/names.js";
import { sweepCache } from "../datasets/cache.js";
import type { OpenDataset } from "../datasets/dataset.js";
import { checkUserCode } from "../plugins/load-config.js";
import { onInterrupt } from "../system/interrupt.js";
import type { DetailLevel, GroupDetail } from "./job.js";
import { Pool } from "./pool.js";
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

export interface EvaluateOptions {
  /** Only these record ids. */
  records?: readonly string[];
  /** Worker threads; by default one for each core. */
  jobs?: number;
  shard?: Shard;
  /** Where decoded records of the public datasets are kept between runs. Without it, nothing is cached. */
  cacheDir?: string | null;
  onProgress?(done: number, total: number): void;
  /** Receives waveforms and estimates, in the order in which records finish. */
  onDetail?(detail: RecordDetail): void;
  /** Adds every stage's signal to them. */
  traces?: boolean;
}

/** Scores before they are summarised. `recordIds` are those of the whole run, also in a shard. */
export interface Evaluation {
  results: { head: ResultHead; recordIds: string[]; outcomes: Outcome[] }[];
  labelHrv: LabelHrv[];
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

function headOf(
  { name, simulated, expectedRecords }: OpenDataset,
  { label, config, choices, perturbation }: Cell,
): ResultHead {
  const published = perturbation
    ? []
    : publishedFigures(config).filter(({ dataset }) => dataset === null || dataset === name);
  return { dataset: name, algorithm: label, config, choices, perturbation, simulated, expectedRecords, published };
}

/** Runs every cell on every record, loading each record once. The outcome does not depend on `jobs`. */
export async function evaluateCells(
  all: readonly OpenDataset[],
  cells: readonly Cell[],
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  const { shard = null, cacheDir = null, onProgress, onDetail } = options;
  const datasets = selectRecords(all, options.records);
  await checkUserCode(cells.map(({ config }) => config));
  const together = groupBy(cells, ({ config, perturbation }) => perturbationLabel(perturbation) + sharingKey(config));
  const groups = together.map((members) => ({
    perturbation: members[0]!.perturbation,
    configs: members.map(({ config }) => config),
  }));
  const detail: DetailLevel = onDetail ? (options.traces ? "traces" : "estimates") : "none";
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
  const drain = async (pool: Pool): Promise<void> => {
    for (const { dataset, source, outcomes, labelHrv } of queue) {
      if (stopped) return;
      const place = { dataset: dataset.name, id: source.id };
      const job = { type: "record", loader: dataset.loader, source, groups, detail, cacheDir } as const;
      const hrv = await runRecord(pool, job, (index, scored, details) => {
        for (const [i, cell] of together[index]!.entries()) outcomes.set(cell, scored[i]!);
        if (details && !stopped) onDetail?.({ ...details, ...place, cells: together[index]! });
      });
      if (hrv) labelHrv.push({ ...place, hrv });
      onProgress?.(++done, tasks.length);
    }
  };

  onProgress?.(0, tasks.length);
  const pool = Pool.open(options.jobs);
  const release = onInterrupt(() => cacheDir && sweepCache(cacheDir));
  try {
    await Promise.all(Array.from({ length: pool.size }, () => drain(pool)));
  } finally {
    stopped = true;
    await pool.close();
    release();
  }

  const results = datasets.flatMap((dataset) => {
    const own = tasks.filter((task) => task.dataset === dataset);
    const recordIds = dataset.records.map(({ id }) => id);
    return cells.map((cell) => ({
      head: headOf(dataset, cell),
      recordIds,
      outcomes: own.map(({ outcomes }) => outcomes.get(cell)!),
    }));
  });
  return { results, labelHrv: tasks.flatMap((task) => task.labelHrv), shard };
}
