import { createHash } from "node:crypto";
import type { Config } from "../algorithms/config/config.js";
import { buildGrid, type GridOptions } from "../comparison/grid.js";
import { DEFAULT_RANK_BY, type Ranking, rank } from "../comparison/ranking.js";
import type { OpenDataset } from "../datasets/dataset.js";
import type { QualityPoints } from "../scoring/equal-coverage.js";
import type { MetricKey } from "../scoring/metrics.js";
import { VERSION } from "../system/package.js";
import { type EvaluateOptions, type Evaluation, evaluateCells, type Shard } from "./evaluate.js";
import { type LabelHrv, type Result, summarizeResult } from "./results.js";

export const FORMAT_VERSION = 1;

/** What `merge` needs beyond the results. The lists go with `results`. */
export interface ShardInfo extends Shard {
  /** Equal in the shards of one run. */
  run: string;
  recordIds: string[][];
  quality: (QualityPoints | null)[][];
}

export interface Report {
  formatVersion: typeof FORMAT_VERSION;
  tool: { name: string; version: string };
  rankings: Ranking[];
  results: Result[];
  labelHrv: LabelHrv[];
  shard?: ShardInfo;
}

function shardInfo({ results }: Evaluation, shard: Shard, rankBy: MetricKey): ShardInfo {
  const plan = JSON.stringify([VERSION, rankBy, results.map(({ head, recordIds }) => [head, recordIds])]);
  const plain = (points: QualityPoints | null): QualityPoints | null =>
    points && { windows: points.windows, margins: Array.from(points.margins), errors: Array.from(points.errors) };
  return {
    ...shard,
    run: createHash("sha256").update(plan).digest("hex").slice(0, 16),
    recordIds: results.map(({ recordIds }) => recordIds),
    quality: results.map(({ outcomes }) => outcomes.map(({ quality }) => plain(quality))),
  };
}

export function buildReport(evaluation: Evaluation, rankBy: MetricKey = DEFAULT_RANK_BY): Report {
  const results = evaluation.results.map(({ head, outcomes }) => summarizeResult(head, outcomes));
  return {
    formatVersion: FORMAT_VERSION,
    tool: { name: "ppg-eval", version: VERSION },
    rankings: rank(results, rankBy),
    results,
    labelHrv: evaluation.labelHrv,
    ...(evaluation.shard ? { shard: shardInfo(evaluation, evaluation.shard, rankBy) } : {}),
  };
}

/** Scores methods, or a grid of their variants, on datasets. */
export async function evaluate(
  datasets: readonly OpenDataset[],
  configs: readonly Config[],
  options: EvaluateOptions & GridOptions & { rankBy?: MetricKey } = {},
): Promise<Report> {
  return buildReport(await evaluateCells(datasets, buildGrid(configs, options), options), options.rankBy);
}
