import type { Metric, PageTable } from "../report/html/page-data.js";
import { aside, type Child, chooser, controls, element, note, plainTable, sideBySide } from "./dom.js";
import { shortLabels } from "./labels.js";
import { groupsChart, rankingChart, spreadChart } from "./method-charts.js";
import { blandAltmanChart, curvesChart, heatMapChart } from "./overview-charts.js";
import { recordsTable } from "./records-table.js";
import { go, linkTo } from "./route.js";
import { methodChooser, type Selection } from "./selection.js";

function choosers({ data, section, group }: Selection, metrics: readonly Metric[], metric?: Metric): HTMLElement {
  return controls(
    chooser(
      "Dataset",
      data.sections.map(({ key, title }) => [key, title]),
      section.key,
      (dataset) => go({ dataset }),
    ),
    chooser(
      "Group",
      [["", "all records"], ...section.groups.map(({ name }): [string, string] => [name, name])],
      group?.name ?? "",
      (name) => go({ group: name || undefined }),
    ),
    chooser(
      "Metric",
      metrics.map(({ key, label }) => [key, label]),
      metric?.key ?? "",
      (key) => go({ metric: key }),
    ),
  );
}

function folded(table: PageTable, draw: (table: PageTable) => HTMLElement = plainTable): HTMLElement {
  return element("details", {}, element("summary", {}, table.title), draw({ ...table, title: undefined }));
}

export function overview(selection: Selection): Child[] {
  const { data, route, section, group, results, result, colourOf } = selection;
  const metrics = data.metrics.filter(({ key }) => results.some(({ summary }) => summary[key]));
  const metric = metrics.find(({ key }) => key === (route.metric ?? data.rankBy)) ?? metrics[0];
  const link = (method: string, record: string): string => linkTo({ ...route, dataset: section.key, method, record });
  const short = shortLabels(results.map(({ method }) => method));
  const ranking = (table: PageTable): HTMLElement =>
    plainTable({ ...table, rows: table.rows.map(([method = "", ...cells]) => [short(method), ...cells]) });
  const comparisons = [
    ...data.heatMaps.map(heatMapChart),
    ...[...(group ?? section.overall).curves, ...data.curves].map((curves) => curvesChart(curves, colourOf)),
  ];
  const marks = new Set(results.flatMap(({ mark }) => (mark ? `(${mark.label}): ${mark.meaning}` : [])));
  const within = group ? `, group ${group.name}` : "";
  return [
    data.leftOut && aside(data.leftOut),
    element("h2", {}, section.title),
    choosers(selection, metrics, metric),
    metric && sideBySide(rankingChart(selection, metric), spreadChart(selection, metric, link)),
    ...[...marks].map(note),
    ranking((group ?? section.overall).ranking),
    ...(group
      ? []
      : [
          metric && groupsChart(selection, metric),
          ...section.groups.map((each) => folded(each.ranking, ranking)),
          ...section.folds.map(plainTable),
        ]),
    comparisons.length > 0 && sideBySide(...comparisons),
    element("h2", {}, `Records: ${result.method}${within}`),
    controls(methodChooser(selection)),
    result.agreement && blandAltmanChart(result.method, result.agreement, colourOf(result.method)),
    recordsTable(result.records, data.metrics, (id) => link(result.method, id)),
    ...section.tables.map((table) => folded(table)),
    data.skipped && plainTable(data.skipped),
  ];
}
