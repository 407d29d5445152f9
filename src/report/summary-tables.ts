import { perturbationLabel } from "../comparison/perturb.js";
import { headline, type RankedMethod, type Ranking } from "../comparison/ranking.js";
import { groupBy } from "../core/group-by.js";
import type { Report } from "../evaluation/report.js";
import type { Result } from "../evaluation/results.js";
import { METRICS, type MetricKey } from "../scoring/metrics.js";
import { compact, figure, interval, NONE, type Table } from "./table.js";

export const SUMMARY_METRICS: MetricKey[] = ["maeHeld", "mae", "coverage", "aae", "f1"];
export const PAPER_CAVEAT =
  "The papers do not state their exact protocols, so a lower figure here does not show a better method.";

export function heading(key: MetricKey): string {
  return METRICS[key].unit === "bpm" ? METRICS[key].label : `${METRICS[key].label} ${METRICS[key].unit}`;
}

/** The dataset, with everything that a reader must know about it. */
export function datasetTitle({ dataset, simulated, partial, summary, expectedRecords }: Result): string {
  const count = partial ? `partial, ${summary.records} of ${expectedRecords}` : summary.records;
  return `${dataset}: ${count} ${simulated ? "simulated " : ""}record${!partial && summary.records === 1 ? "" : "s"}`;
}

/** A ranking's results, the best first. */
export function rankedResults(report: Pick<Report, "results">, { dataset, methods }: Ranking): Result[] {
  const byLabel = new Map(
    report.results.filter((result) => result.dataset === dataset).map((result) => [result.algorithm, result]),
  );
  return methods.map(({ algorithm }) => byLabel.get(algorithm)!);
}

export function rankingTitle(report: Pick<Report, "results">, ranking: Ranking): string {
  const condition = perturbationLabel(ranking.perturbation);
  return datasetTitle(rankedResults(report, ranking)[0]!) + (condition ? `, with ${condition}` : "");
}

function paperCell({ published }: Result): string {
  const own = published.filter(({ dataset }) => dataset !== null);
  return own.map(({ metric, value }) => `${METRICS[metric as MetricKey].label} ${value}`).join(", ");
}

function versusCells({ versusLeader }: RankedMethod, place: number): string[] {
  if (!versusLeader) return [NONE, NONE, place === 0 ? "leader" : ""];
  const { mean, ci95, p, tie } = versusLeader;
  return [`${figure(mean)} (${interval(ci95)})`, p < 0.001 ? "<0.001" : figure(p, 3), tie ? "tie" : "behind"];
}

/** With `paired`, also each method's difference from the leader. */
export function rankingTable(report: Pick<Report, "results">, ranking: Ranking, paired: boolean): Table {
  const { metric } = ranking;
  const others = SUMMARY_METRICS.filter((key) => key !== metric);
  const isMean = METRICS[metric].headline === "mean";
  const tested = paired && ranking.methods.length > 1;
  const results = rankedResults(report, ranking);
  const rows = results.map((result, place) => [
    result.config.name,
    figure(headline(result, metric)),
    isMean ? interval(result.summary.metrics[metric]?.ci95) : NONE,
    ...others.map((key) => figure(headline(result, key), key === "coverage" ? 1 : 2)),
    String(result.summary.failed),
    ...(tested ? versusCells(ranking.methods[place]!, place) : []),
    paperCell(result),
  ]);
  const head = [
    "Method",
    heading(metric),
    "95% interval",
    ...others.map(heading),
    "Failed",
    ...(tested ? ["Minus leader", "p", "Verdict"] : []),
    "Paper",
  ];
  const notes = [
    `Means over records; errors in bpm.${results.length > 1 ? ` Ranked by failures, then by ${METRICS[metric].headline} ${METRICS[metric].label}.` : ""}`,
    ...(results.some(paperCell) ? [PAPER_CAVEAT] : []),
  ];
  return compact({ title: rankingTitle(report, ranking), head, rows, note: notes.join("\n") });
}

function pivot(
  results: readonly Result[],
  corner: string,
  rowOf: (result: Result) => string,
  columnOf: (result: Result) => string,
  cell: (result: Result) => string,
): Table {
  const columns = [...new Set(results.map(columnOf))];
  const rows = groupBy(results, rowOf).map((row) => [
    rowOf(row[0]!),
    ...columns.map((column) => row.filter((result) => columnOf(result) === column).map(cell)[0] ?? NONE),
  ]);
  return { head: [corner, ...columns], rows };
}

export function figureWithCoverage(result: Result, metric: MetricKey): string {
  const failed = result.summary.failed > 0 ? `, ${result.summary.failed} failed` : "";
  return `${figure(headline(result, metric))} (${figure(headline(result, "coverage"), 0)}%${failed})`;
}

/** The sets of results that differ only in filter and SQI, with what they have in common. */
export function filterSqiGrids(results: readonly Result[]): { common: string; results: Result[] }[] {
  const common = ({ choices: { filter: _, sqi: __, algorithm, ...rest }, dataset, perturbation }: Result): string =>
    [
      `${algorithm} on ${dataset}`,
      ...Object.entries({ ...rest, ...perturbation }).map(([path, value]) => `${path}=${value}`),
    ].join(", ");
  const varied = results.filter(({ choices }) => "filter" in choices || "sqi" in choices);
  return groupBy(varied, common).map((group) => ({ common: common(group[0]!), results: group }));
}

export function choiceOf({ choices, config }: Result, slot: "filter" | "sqi"): string {
  return (
    choices[slot] ??
    [config[slot]]
      .flat()
      .map(({ type }) => type)
      .join("+")
  );
}

function matrixTables(results: readonly Result[], metric: MetricKey): Table[] {
  return filterSqiGrids(results).map(({ common, results: cells }) => ({
    title: `Filter × SQI, ${common}: ${METRICS[metric].label} in ${METRICS[metric].unit} (coverage)`,
    ...pivot(
      cells,
      "Filter",
      (cell) => choiceOf(cell, "filter"),
      (cell) => choiceOf(cell, "sqi"),
      (cell) => figureWithCoverage(cell, metric),
    ),
  }));
}

function equalCoverageTables(results: readonly Result[]): Table[] {
  const gated = results.filter(({ summary }) => summary.equalCoverage?.length);
  return groupBy(gated, ({ dataset }) => dataset).map((group) => {
    const targets = [100, 95, 90, 80];
    const rows = group.map(({ algorithm, summary }) => [
      algorithm,
      ...targets.map((target) => {
        const { mae, coverage, records } = summary.equalCoverage!.find((level) => level.target === target)!;
        const caveats = [
          Math.abs(coverage - target) > 0.5 ? `${figure(coverage, 0)}%` : "",
          records < summary.records ? `n=${records}` : "",
        ];
        return figure(mae) + (caveats.some(Boolean) ? ` (${caveats.filter(Boolean).join(", ")})` : "");
      }),
    ]);
    return {
      title: `MAE in bpm at equal coverage, ${group[0]!.dataset}`,
      head: ["Method", ...targets.map((target) => (target === 100 ? "All windows" : `Best ${target}%`))],
      rows,
      note: "One threshold for the whole dataset. In brackets: the coverage reached or the records left, where they fall short.",
    };
  });
}

/** The sets of results that differ in the level of one kind of perturbation, and in method. */
export function sweeps(results: readonly Result[]): { kind: string; common: string; results: Result[] }[] {
  const kinds = Object.keys(results[0]?.perturbation ?? {});
  const swept = kinds.filter((kind) => new Set(results.map(({ perturbation }) => perturbation![kind])).size > 1);
  return swept.flatMap((kind) => {
    const common = ({ dataset, perturbation }: Result): string => {
      const { [kind]: _, ...rest } = perturbation!;
      return [dataset, perturbationLabel(rest)].filter(Boolean).join(", ");
    };
    return groupBy(results, common).map((group) => ({ kind, common: common(group[0]!), results: group }));
  });
}

function sweepTables(results: readonly Result[], metric: MetricKey): Table[] {
  return sweeps(results).map(({ kind, common, results: cells }) => ({
    title: `${METRICS[metric].label} in ${METRICS[metric].unit} (coverage) against ${kind}, ${common}`,
    ...pivot(
      cells,
      "Method",
      ({ config }) => config.name,
      ({ perturbation }) => `${kind}=${perturbation![kind]}`,
      (cell) => figureWithCoverage(cell, metric),
    ),
  }));
}

/** The tables that set methods side by side. */
export function comparisonTables(report: Pick<Report, "results" | "rankings">, paired: boolean): Table[] {
  const { results, rankings } = report;
  const metric = rankings[0]!.metric;
  return [
    ...rankings.map((ranking) => rankingTable(report, ranking, paired)),
    ...matrixTables(results, metric),
    ...(paired ? equalCoverageTables(results) : []),
    ...sweepTables(results, metric),
  ];
}
