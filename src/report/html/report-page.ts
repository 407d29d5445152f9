import { PRESETS } from "../../algorithms/presets.js";
import { PERTURBATIONS, perturbationLabel } from "../../comparison/perturb.js";
import { headline } from "../../comparison/ranking.js";
import { groupBy } from "../../core/group-by.js";
import { mean, round, standardDeviation } from "../../dsp/statistics.js";
import type { RecordDetail } from "../../evaluation/evaluate.js";
import type { Report } from "../../evaluation/report.js";
import type { Result } from "../../evaluation/results.js";
import { METRIC_KEYS, METRICS, type MetricKey, mapMetrics } from "../../scoring/metrics.js";
import { AGREEMENT_SDS, pairWindows } from "../../scoring/window-rates.js";
import { hrvTable, paperTable, RECORD_METRICS } from "../detail-tables.js";
import {
  choiceOf,
  figureWithCoverage,
  filterSqiGrids,
  rankedResults,
  rankingTable,
  rankingTitle,
  sweeps,
} from "../summary-tables.js";
import { renderDocument } from "./document.js";
import { pack, pageTable } from "./pack.js";
import type {
  Agreement,
  Curves,
  HeatMap,
  MethodView,
  Packed,
  PageResult,
  Point,
  RecordView,
  ReportData,
} from "./page-data.js";
import { methodView, recordView, thinned } from "./views.js";

/** Beyond this many cells, a view of every record under each would make the file too large to open. */
const MAX_DETAILED_CELLS = 64;
const MAX_AGREEMENT_POINTS = 3000;

const keyOf = (...parts: string[]): string => JSON.stringify(parts);
const axis = (metric: MetricKey): string => `${METRICS[metric].label} (${METRICS[metric].unit})`;

function agreementOf(points: readonly Point[]): Agreement | null {
  if (points.length < 2) return null;
  const differences = points.map(([, difference]) => difference);
  const [biasBpm, spread] = [mean(differences), AGREEMENT_SDS * standardDeviation(differences)];
  const shown = thinned(points, MAX_AGREEMENT_POINTS).map(([x, y]): Point => [round(x, 1), round(y, 2)]);
  return { points: shown, windows: points.length, biasBpm, limitsBpm: [biasBpm - spread, biasBpm + spread] };
}

function heatMaps(results: readonly Result[], metric: MetricKey): HeatMap[] {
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

function curves(results: readonly Result[], metric: MetricKey): Curves[] {
  const point = (method: string, x: number, y: number | null): Curves["points"] =>
    y === null ? [] : [{ method, x, y }];
  const gated = results.filter(({ summary, perturbation }) => summary.equalCoverage?.length && !perturbation);
  return [
    ...groupBy(gated, ({ dataset }) => dataset)
      .filter((group) => group.length > 1 || "sqi" in group[0]!.choices)
      .map((group) => ({
        title: `Error against coverage as each SQI's threshold moves: ${group[0]!.dataset}`,
        x: axis("coverage"),
        y: axis("mae"),
        points: group.flatMap(({ config, summary }) =>
          summary.equalCoverage!.flatMap(({ coverage, mae }) => point(config.name, coverage, mae)),
        ),
      })),
    ...sweeps(results).map(({ kind, common, results: cells }) => ({
      title: `Error against ${kind}: ${common}`,
      note: cells
        .filter(({ summary }) => summary.failed > 0)
        .map(
          ({ algorithm, summary }) => `${algorithm} leaves out ${summary.failed} failed of ${summary.records} records.`,
        )
        .join(" "),
      x: `${kind} (${PERTURBATIONS[kind]!.unit})`,
      y: axis(metric),
      points: cells.flatMap((cell) => point(cell.config.name, cell.perturbation![kind]!, headline(cell, metric))),
    })),
  ];
}

/** Takes each record's details as they come, packed at once to keep the memory small, and then renders the page. */
export class ReportPage {
  private readonly records = new Map<string, Packed<RecordView>>();
  private readonly methods = new Map<string, { view: Packed<MethodView>; points: Point[] }>();

  constructor(private readonly cellCount: number) {}

  add({ dataset, id, cells, ppg, fs, reference, methods, traces }: RecordDetail): void {
    if (this.cellCount > MAX_DETAILED_CELLS) return;
    const record = keyOf(dataset, perturbationLabel(cells[0]!.perturbation), id);
    if (!this.records.has(record)) this.records.set(record, pack(recordView(ppg, fs, reference)));
    for (const [i, method] of methods.entries()) {
      if (!method) continue;
      const points = pairWindows(method.estimate, reference.windows ?? []).flatMap(
        ({ estimateBpm, referenceBpm }): Point[] =>
          estimateBpm === null ? [] : [[(estimateBpm + referenceBpm) / 2, estimateBpm - referenceBpm]],
      );
      this.methods.set(keyOf(dataset, cells[i]!.label, id), {
        view: pack(methodView(method.estimate, method.evidence, reference, traces)),
        points,
      });
    }
  }

  render(report: Report, start: ReportData["start"] = "overview"): string {
    const viewKeys = [...this.records.keys()].sort();
    const viewIndex = new Map(viewKeys.map((key, i) => [key, i]));
    const rankBy = report.rankings[0]!.metric;
    const sections = report.rankings.map((ranking) => {
      const results = rankedResults(report, ranking);
      const labels = report.labelHrv.filter(({ dataset }) => dataset === ranking.dataset);
      return {
        key: [ranking.dataset, perturbationLabel(ranking.perturbation)].filter(Boolean).join(" @ "),
        title: rankingTitle(report, ranking),
        ranking: pageTable({ ...rankingTable(report, ranking, true), title: undefined }),
        tables: [paperTable(results), hrvTable(results, labels)].filter(({ rows }) => rows.length > 0).map(pageTable),
        results: results.map((result) => this.pageResult(result, viewIndex)),
      };
    });
    const datasets = [...new Set(report.results.map(({ dataset }) => dataset))];
    return renderDocument(`ppg-eval: ${datasets.join(", ")}`, {
      kind: "report",
      start,
      rankBy,
      metrics: METRIC_KEYS.map((key) => ({
        key,
        label: METRICS[key].label,
        unit: METRICS[key].unit,
        statistic: METRICS[key].headline,
        inTable: RECORD_METRICS.includes(key),
      })),
      presets: Object.keys(PRESETS),
      sections,
      heatMaps: heatMaps(report.results, rankBy),
      curves: curves(report.results, rankBy),
      recordViews: viewKeys.map((key) => this.records.get(key)!),
      notes:
        this.cellCount > MAX_DETAILED_CELLS
          ? [
              `With over ${MAX_DETAILED_CELLS} cells, waveforms are left out. Run fewer cells, or "ppg-eval inspect", to see them.`,
            ]
          : [],
    });
  }

  private pageResult(result: Result, viewIndex: ReadonlyMap<string, number>): PageResult {
    const { dataset, algorithm, config, perturbation, published, summary, records } = result;
    const details = records.map(({ id }) => this.methods.get(keyOf(dataset, algorithm, id)));
    return {
      method: config.name,
      summary: mapMetrics((key) => {
        const metric = summary.metrics[key];
        return metric && { value: headline(result, key)!, ci95: METRICS[key].headline === "mean" ? metric.ci95 : null };
      }),
      paper: Object.fromEntries(
        published.flatMap((figure) => (figure.dataset && figure.value ? [[figure.metric, figure.value]] : [])),
      ),
      agreement: agreementOf(details.flatMap((detail) => detail?.points ?? [])),
      records: records.map((record, i) => ({
        id: record.id,
        error: record.status === "failed" ? record.error : null,
        metrics: record.metrics,
        view: viewIndex.get(keyOf(dataset, perturbationLabel(perturbation), record.id)) ?? null,
        method: details[i]?.view ?? null,
      })),
    };
  }
}
