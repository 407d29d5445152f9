import type { Metric, PageRecord } from "../report/html/page-data.js";
import { alert, aside, type Child, chooser, controls, element, plainTable } from "./dom.js";
import { hrvSection } from "./hrv-charts.js";
import { go, linkTo } from "./route.js";
import { sceneOf } from "./scene.js";
import { markedName, methodChooser, type Selection, type ShownResult } from "./selection.js";
import { timeline } from "./timeline.js";
import { unpack } from "./unpack.js";

/** The record under one method. */
interface Entry {
  result: ShownResult;
  record: PageRecord;
}

function metricsTable(entries: readonly Entry[], metrics: readonly Metric[]): Child {
  const shown = metrics.filter(({ key, inTable }) => inTable && entries.some(({ record }) => key in record.metrics));
  if (shown.length === 0) return null;
  return plainTable({
    head: ["Method", ...shown.map(({ label, unit }) => `${label} (${unit})`)],
    rows: entries.map(({ result, record }) => [
      markedName(result) + (record.error === null ? "" : ", as charged for failing"),
      ...shown.map(({ key }) => record.metrics[key]?.toFixed(2) ?? "–"),
    ]),
    numeric: [false, ...shown.map(() => true)],
  });
}

function factList(facts: PageRecord["facts"]): Child {
  const items = facts.map(([label, text]) => element("div", {}, element("dt", {}, label), element("dd", {}, text)));
  return items.length > 0 && element("dl", { class: "facts" }, ...items);
}

function alerts(entries: readonly Entry[]): Child[] {
  const failures = entries.flatMap(({ result, record: { error } }) =>
    error === null ? [] : `${entries.length > 1 ? result.method : "This record"} failed: ${error}`,
  );
  return [...failures, ...new Set(entries.flatMap(({ record }) => record.warnings))].map(alert);
}

function plots({ data, colourOf }: Selection, entries: readonly Entry[]): Child[] {
  const { view } = entries[0]!.record;
  if (view === null) return [data.leftOut && aside(data.leftOut)];
  const methods = entries.flatMap(({ result: { method }, record }) =>
    record.method === null ? [] : { name: method, colour: colourOf(method), view: unpack(record.method) },
  );
  const scene = sceneOf(data.recordViews[view]!, methods);
  return [...timeline(scene), hrvSection(scene, data.hrv)];
}

export function recordView(selection: Selection, record: PageRecord): Child[] {
  const { data, route, section, results, result } = selection;
  const others = results.filter((other) => other !== result);
  const versus = others.find(({ method }) => method === route.versus);
  const entries = [{ result, record }];
  if (versus) entries.push({ result: versus, record: versus.records.find(({ id }) => id === record.id)! });
  const wholeRecord = { from: undefined, to: undefined };
  return [
    element("h2", {}, `Record ${record.id}: ${entries.map((entry) => entry.result.method).join(" and ")}`),
    controls(
      data.start === "overview" &&
        element("a", { href: linkTo({ ...route, ...wholeRecord, record: undefined }) }, "← Overview"),
      chooser(
        "Record",
        result.records.map(({ id }) => [id, id]),
        record.id,
        (id) => go({ ...wholeRecord, record: id }),
      ),
      methodChooser(selection),
      chooser(
        "Overlay",
        [["", "none"], ...others.map((other): [string, string] => [other.method, markedName(other)])],
        versus?.method ?? "",
        (method) => go({ versus: method || undefined }),
      ),
      element("span", { class: "note" }, section.title),
    ),
    factList(record.facts),
    ...alerts(entries),
    metricsTable(entries, data.metrics),
    ...plots(selection, entries),
  ];
}
