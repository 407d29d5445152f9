import { groupBy } from "../core/group-by.js";
import { mean } from "../dsp/statistics.js";
import { badness, METRICS, type MetricKey } from "../scoring/metrics.js";
import { holm, wilcoxon } from "../scoring/paired-test.js";
import { stored } from "../scoring/score.js";
import { bootstrapInterval } from "../scoring/summary.js";
import type { Contender } from "./contender.js";
import { type Perturbation, perturbationLabel } from "./perturb.js";

export const DEFAULT_RANK_BY: MetricKey = "maeHeld";
const SIGNIFICANCE = 0.05;

/** This method minus the leader, over the records that both scored. */
export interface PairedDifference {
  mean: number;
  ci95: [number, number];
  /** Wilcoxon's, with Holm's correction over the ranking. */
  p: number;
  n: number;
  /** The difference is inside the noise. */
  tie: boolean;
}

export interface RankedMethod {
  algorithm: string;
  value: number | null;
  versusLeader: PairedDifference | null;
}

/** The methods on one dataset under one condition, the best first. */
export interface Ranking {
  dataset: string;
  perturbation: Perturbation | null;
  metric: MetricKey;
  methods: RankedMethod[];
}

export function headline(result: Pick<Contender, "summary">, key: MetricKey): number | null {
  return result.summary.metrics[key]?.[METRICS[key].headline] ?? null;
}

function pairedDifferences(result: Contender, leader: Contender, key: MetricKey): number[] {
  return result.records.flatMap(({ metrics }, i) => {
    const [own, leading] = [metrics[key], leader.records[i]!.metrics[key]];
    const size = METRICS[key].better === "near-zero" ? Math.abs : Number;
    return own === null || leading === null ? [] : stored(size(own) - size(leading));
  });
}

function rankGroup(results: readonly Contender[], metric: MetricKey): Ranking {
  const cost = (result: Contender): number => {
    const value = headline(result, metric);
    return value === null ? Number.MAX_VALUE : badness(metric, value);
  };
  const ordered = results.toSorted((a, b) => a.summary.failed - b.summary.failed || cost(a) - cost(b));
  const leader = ordered[0]!;
  const tested = ordered
    .slice(1)
    .map((result) => ({ result, differences: pairedDifferences(result, leader, metric) }))
    .filter(({ differences }) => differences.length > 0);
  const pValues = holm(tested.map(({ differences }) => wilcoxon(differences)));
  const versus = new Map(
    tested.map(({ result, differences }, i): [Contender, PairedDifference] => {
      const p = Number(pValues[i]!.toPrecision(3));
      const ci95 = bootstrapInterval(differences);
      // The test ranks records while the headline averages them, so a lead must stand by both.
      const unsure = p >= SIGNIFICANCE || (METRICS[metric].headline === "mean" && ci95[0] <= 0 && ci95[1] >= 0);
      const tie = unsure && result.summary.failed === leader.summary.failed;
      return [result, { mean: stored(mean(differences)), ci95, p, n: differences.length, tie }];
    }),
  );
  const methods = ordered.map((result) => ({
    algorithm: result.algorithm,
    value: headline(result, metric),
    versusLeader: versus.get(result) ?? null,
  }));
  return { dataset: leader.dataset, perturbation: leader.perturbation, metric, methods };
}

/** Fewer failed records come first, whatever the error on the rest. */
export function rank(results: readonly Contender[], metric: MetricKey = DEFAULT_RANK_BY): Ranking[] {
  const condition = ({ dataset, perturbation }: Contender): string =>
    JSON.stringify([dataset, perturbationLabel(perturbation)]);
  return groupBy(results, condition).map((group) => rankGroup(group, metric));
}

/** The results of the config with the lowest sum of places over all rankings. Undefined if none has the metric. */
export function winner<T extends Contender>(results: readonly T[], rankings: readonly Ranking[]): T | undefined {
  const standing = (result: Contender): { place: number; scored: boolean } => {
    const ranking = rankings.find(
      ({ dataset, methods }) =>
        dataset === result.dataset && methods.some(({ algorithm }) => algorithm === result.algorithm),
    )!;
    const place = ranking.methods.findIndex(({ algorithm }) => algorithm === result.algorithm);
    return { place, scored: ranking.methods[place]!.value !== null };
  };
  return groupBy(results, ({ config }) => config.name)
    .map((group) => ({ first: group[0]!, standings: group.map(standing) }))
    .filter(({ standings }) => standings.some(({ scored }) => scored))
    .map(({ first, standings }) => ({ first, places: standings.reduce((sum, { place }) => sum + place, 0) }))
    .sort((a, b) => a.places - b.places)[0]?.first;
}
