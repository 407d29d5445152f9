import { PERTURBATIONS } from "../../comparison/perturb.js";
import { failuresCountFirst, headline } from "../../comparison/ranking.js";
import { groupBy } from "../../core/group-by.js";
import type { Report } from "../../evaluation/report.js";
import type { Result } from "../../evaluation/results.js";
import { METRICS, type MetricKey } from "../../scoring/metrics.js";
import { choiceOf, figureWithCoverage, filterSqiGrids, sweeps } from "../summary-tables.js";
import { figure } from "../table.js";
import type { Curves, HeatMap } from "./page-data.js";

const axis = (metric: MetricKey): string => `${METRICS[metric].label} (${METRICS[metric].unit})`;

function point(method: string, x: number, y: number | null, detail?: string): Curves["points"] {
  return y === null ? [] : [{ method, x, y, detail }];
}

export function heatMaps(results: readonly Result[], metric: MetricKey): HeatMap[] {
  return filterSqiGrids(results).map(({ common, results: cells }) => ({
    title: `Filter × SQI: ${common}`,
    label: axis(metric),
    lowIsBetter: METRICS[metric].better !== "high",
    cells: cells.map((cell) => ({
      filter: choiceOf(cell, "filter"),
      sqi: choiceOf(cell, "sqi"),
      value: headline(cell, metric),
      text: figureWithCoverage(cell, metric),
    })),
  }));
}

export function coverageCurves(results: readonly Result[]): Curves[] {
  const gated = results.filter(({ summary, perturbation }) => summary.equalCoverage?.length && !perturbation);
  return groupBy(gated, ({ dataset }) => dataset)
    .filter((group) => group.length > 1 || "sqi" in group[0]!.choices)
    .map((group) => ({
      title: `Error against coverage as each SQI's threshold moves: ${group[0]!.dataset}`,
      x: axis("coverage"),
      y: axis("mae"),
      points: group.flatMap(({ config, summary }) =>
        summary.equalCoverage!.flatMap(({ coverage, mae }) => point(config.name, coverage, mae)),
      ),
    }));
}

export function sweepCurves({ results, protocol }: Report, metric: MetricKey): Curves[] {
  const verb = failuresCountFirst(metric, protocol) ? "leaves out" : "is charged for";
  return sweeps(results).map(({ kind, common, results: cells }) => ({
    title: `Error against ${kind}: ${common}`,
    note: cells
      .filter(({ summary }) => summary.failed > 0)
      .map(({ algorithm, summary }) => `${algorithm} ${verb} ${summary.failed} failed of ${summary.records} records.`)
      .join(" "),
    x: `${kind} (${PERTURBATIONS[kind]!.unit})`,
    y: axis(metric),
    points: cells.flatMap((cell) => point(cell.config.name, cell.perturbation![kind]!, headline(cell, metric))),
  }));
}

/** For the results of one dataset under one condition. */
export function confidenceCurves(results: readonly Result[], group?: string): Curves[] {
  const bands = results.flatMap(({ config, summary, groups }) => {
    const { byConfidence } = group === undefined ? summary : groups[group]!;
    return (byConfidence ?? []).map((band) => ({ ...band, method: config.name, x: (band.from + band.to) / 2 }));
  });
  if (bands.length === 0) return [];
  const curves = (title: string, y: string, key: "mae" | "share", note: string): Curves => ({
    title,
    note,
    x: "Confidence, at the middle of each band",
    y,
    xRange: [0, 1],
    points: bands.flatMap((band) =>
      point(band.method, band.x, band[key], `${band.windows} windows at ${figure(band.from)} to ${figure(band.to)}`),
    ),
  });
  return [
    curves(
      "Error against confidence",
      axis("mae"),
      "mae",
      "Where confidence means something, the error falls as it rises.",
    ),
    curves("Windows at each confidence", "Share of windows (%)", "share", "Of all the windows that got a rate."),
  ];
}
