import { groupBy } from "../core/group-by.js";
import { mean } from "../dsp/statistics.js";
import { badness, METRICS, type MetricKey, PROTOCOL, stored } from "../scoring/metrics.js";
import { holm, wilcoxon } from "../scoring/paired-test.js";
import { bootstrapInterval, bySubject, knownValues } from "../scoring/summary.js";
import { byCondition, type Contender } from "./contender.js";
import type { Perturbation } from "./perturb.js";

export const DEFAULT_RANK_BY: MetricKey = "maeHeld";
const SIGNIFICANCE = 0.05;

/** This method minus the leader, over the records that both scored. */
export interface PairedDifference {
  mean: number;
  ci95: [number, number];
  /** Wilcoxon's on each subject's mean, with Holm's correction over the ranking. */
  p: number;
  /** How many subjects that is. */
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

/** Whether failures must be counted before the figure, as they are where a failed record is left out of it. */
export function failuresCountFirst(metric: MetricKey, protocol: number): boolean {
  return protocol < 2 || !METRICS[metric].charged;
}

export interface Standing {
  failed: number;
  value: number | null;
}

/** Sorts the best first. */
export function byStanding(metric: MetricKey, protocol: number): (a: Standing, b: Standing) => number {
  const cost = ({ value }: Standing): number => (value === null ? Number.MAX_VALUE : badness(metric, value));
  const first = failuresCountFirst(metric, protocol);
  return (a, b) => (first ? a.failed - b.failed : 0) || cost(a) - cost(b) || a.failed - b.failed;
}

/** The differences on each subject's records. */
function pairedDifferences(result: Contender, leader: Contender, key: MetricKey): number[][] {
  if (headline(result, key) === null) return [];
  const size = METRICS[key].better === "near-zero" ? Math.abs : Number;
  const records = result.records.map(({ id, subject, metrics }, i) => {
    const [own, leading] = [metrics[key], leader.records[i]!.metrics[key]];
    return { id, subject, difference: own === null || leading === null ? null : stored(size(own) - size(leading)) };
  });
  return knownValues(bySubject(records).map((own) => own.map(({ difference }) => difference)));
}

function rankGroup(results: readonly Contender[], metric: MetricKey, protocol: number): Ranking {
  const standing = (result: Contender): Standing => ({
    failed: result.summary.failed,
    value: headline(result, metric),
  });
  const order = byStanding(metric, protocol);
  const ordered = results.toSorted((a, b) => order(standing(a), standing(b)));
  const leader = ordered[0]!;
  const tested = ordered
    .slice(1)
    .map((result) => ({ result, subjects: pairedDifferences(result, leader, metric) }))
    .filter(({ subjects }) => subjects.length > 0);
  const pValues = holm(tested.map(({ subjects }) => wilcoxon(subjects.map((own) => stored(mean(own))))));
  const versus = new Map(
    tested.map(({ result, subjects }, i): [Contender, PairedDifference] => {
      const p = Number(pValues[i]!.toPrecision(3));
      const ci95 = bootstrapInterval(subjects);
      // The test ranks subjects while the headline averages records, so a lead must stand by both.
      const unsure = p >= SIGNIFICANCE || (METRICS[metric].headline === "mean" && ci95[0] <= 0 && ci95[1] >= 0);
      const tie = unsure && !(failuresCountFirst(metric, protocol) && result.summary.failed !== leader.summary.failed);
      return [result, { mean: stored(mean(subjects.flat())), ci95, p, n: subjects.length, tie }];
    }),
  );
  const methods = ordered.map((result) => ({
    algorithm: result.algorithm,
    value: headline(result, metric),
    versusLeader: versus.get(result) ?? null,
  }));
  return { dataset: leader.dataset, perturbation: leader.perturbation, metric, methods };
}

export function rank(
  results: readonly Contender[],
  metric: MetricKey = DEFAULT_RANK_BY,
  protocol: number = PROTOCOL,
): Ranking[] {
  return byCondition(results).map((group) => rankGroup(group, metric, protocol));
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
