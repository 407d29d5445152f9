// The charts that give each method a row.
import * as Plot from "@observablehq/plot";
import { extent } from "../dsp/statistics.js";
import type { Metric } from "../report/html/page-data.js";
import { type ColourOf, INK } from "./colours.js";
import type { Child } from "./dom.js";
import { figure, type LegendEntry } from "./figure.js";
import { MAX_CHARTED_METHODS, shortLabels, symbolAt } from "./labels.js";
import type { Selection, ShownResult } from "./selection.js";

const ROW_PIXELS = 30;
const CHARACTER_PIXELS = 7;
const MAX_CHARTED_GROUPS = 6;
const COMPRESSED_TICKS = [0, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000];

function methodRows(results: readonly ShownResult[], width: number, rowPixels = ROW_PIXELS): Plot.PlotOptions {
  const short = shortLabels(results.map(({ method }) => method));
  const room = Math.floor(Math.min(0.45 * width, 240) / CHARACTER_PIXELS);
  const labels = new Map(
    results.map(({ method, mark }) => {
      const ending = mark ? ` (${mark.label})` : "";
      const [name, length] = [short(method), room - ending.length];
      return [method, (name.length > length ? `${name.slice(0, length - 1)}…` : name) + ending];
    }),
  );
  return {
    height: 62 + rowPixels * results.length,
    marginLeft: 18 + CHARACTER_PIXELS * Math.max(...[...labels.values()].map(({ length }) => length)),
    color: { type: "identity" },
    symbol: { type: "identity" },
    y: {
      type: "band",
      domain: [...labels.keys()],
      label: null,
      tickFormat: (method) => labels.get(method),
      grid: true,
      padding: 0.3,
    },
  };
}

/** Errors span decades, and one bad value would otherwise crowd the rest against the axis. */
function valueAxis({ label, unit }: Metric, values: readonly number[], width: number): Plot.ScaleOptions {
  const { min, max } = extent(values);
  const axis = { label: `${label} (${unit})`, grid: true, inset: 6 };
  const isPercentage = unit === "%" && max <= 100;
  const spansDecades = min >= 0 && max > Math.max(3, 20 * min);
  if (isPercentage || !spansDecades) return { ...axis, nice: true, zero: !isPercentage, ticks: width / 90 };
  const ticks = COMPRESSED_TICKS.filter((tick) => tick <= max);
  const isCrowded = ticks.length > width / 60;
  return {
    ...axis,
    label: `${label} (${unit}, compressed scale)`,
    type: "symlog",
    constant: 0.2,
    domain: [0, max],
    ticks: isCrowded ? ticks.filter((_, i) => i % 2 === 0) : ticks,
    tickFormat: String,
  };
}

const having = (results: readonly ShownResult[], metric: Metric): ShownResult[] =>
  results.filter(({ summary }) => summary[metric.key]).slice(0, MAX_CHARTED_METHODS);

const colouredBy = (colourOf: ColourOf) => (row: { method: string }) => colourOf(row.method);

/** The error that no skill earns, where the metric has one. */
function guessMark({ result, data }: Selection, metric: Metric): { values: number[]; legend: LegendEntry[] } {
  const value = result.guess[metric.key];
  if (typeof value !== "number") return { values: [], legend: [] };
  const label = `always guessing ${data.guessBpm} bpm: ${value.toFixed(2)}`;
  return { values: [value], legend: [{ label, colour: INK, glyph: "┆" }] };
}

const guessRule = (values: number[]): Plot.Markish => Plot.ruleX(values, { strokeDasharray: "4 3" });

export function rankingChart(selection: Selection, metric: Metric): HTMLElement {
  const results = having(selection.results, metric);
  const rows = results.map(({ method, summary, paper }) => ({
    method,
    ...summary[metric.key]!,
    paper: paper[metric.key],
  }));
  const colour = colouredBy(selection.colourOf);
  const guess = guessMark(selection, metric);
  const values = [
    ...guess.values,
    ...rows.flatMap(({ value, ci95, paper }) => [value, ...(ci95 ?? []), paper ?? value]),
  ];
  const options = (width: number): Plot.PlotOptions => ({
    ...methodRows(results, width),
    x: valueAxis(metric, values, width),
    marks: [
      guessRule(guess.values),
      Plot.ruleY(rows, {
        y: "method",
        x1: (row) => row.ci95?.[0],
        x2: (row) => row.ci95?.[1],
        stroke: colour,
        strokeWidth: 2.5,
      }),
      Plot.dot(rows, { y: "method", x: "value", fill: colour, r: 5, title: (row) => `${row.method}: ${row.value}` }),
      Plot.dot(rows, { y: "method", x: "paper", symbol: "diamond2", stroke: INK, r: 6 }),
    ],
  });
  const legend = [
    { label: metric.statistic === "mean" ? "mean, with its 95% interval" : "median", colour: INK, glyph: "●" },
    ...(rows.some(({ paper }) => paper) ? [{ label: "the paper's figure", colour: INK, glyph: "◇" }] : []),
    ...guess.legend,
  ];
  const isCut = selection.results.length > MAX_CHARTED_METHODS;
  const note = isCut ? `The first ${MAX_CHARTED_METHODS} methods of the ranking.` : undefined;
  return figure(`${metric.label} of each method`, options, legend, note).node;
}

export function spreadChart(
  selection: Selection,
  metric: Metric,
  link: (method: string, id: string) => string,
): HTMLElement {
  const results = having(selection.results, metric);
  const dots = results.flatMap(({ method, records }) =>
    records.flatMap(({ id, metrics }) => (metric.key in metrics ? { method, id, value: metrics[metric.key]! } : [])),
  );
  const values = dots.map(({ value }) => value);
  const options = (width: number): Plot.PlotOptions => ({
    ...methodRows(results, width),
    x: valueAxis(metric, values, width),
    marks: [
      Plot.dot(dots, {
        y: "method",
        x: "value",
        fill: colouredBy(selection.colourOf),
        fillOpacity: 0.55,
        r: 4,
        title: (dot) => `${dot.id}: ${dot.value}`,
        href: (dot) => link(dot.method, dot.id),
      }),
      Plot.tickX(dots, Plot.groupY({ x: "median" }, { y: "method", x: "value", stroke: INK, strokeWidth: 2 })),
    ],
  });
  const legend = [
    { label: "one record; click to open", colour: INK, glyph: "●" },
    { label: "median", colour: INK, glyph: "❙" },
  ];
  return figure("Spread over records", options, legend).node;
}

/** The groups side by side, where there are few enough to tell apart by shape. */
export function groupsChart({ section, results: all, colourOf }: Selection, metric: Metric): Child {
  const groups = section.groups.map(({ name }) => name);
  if (groups.length < 2 || groups.length > MAX_CHARTED_GROUPS) return null;
  const results = having(all, metric);
  const dots = results.flatMap(({ method, groups: figures }) =>
    figures.flatMap(({ summary }, group) => (summary[metric.key] ? { method, group, ...summary[metric.key]! } : [])),
  );
  const values = dots.map(({ value }) => value);
  const colour = colouredBy(colourOf);
  const options = (width: number): Plot.PlotOptions => ({
    ...methodRows(results, width, 24),
    x: valueAxis(metric, values, width),
    marks: [
      Plot.dot(dots, {
        y: "method",
        x: "value",
        fill: colour,
        stroke: "var(--ground)",
        strokeWidth: 1,
        r: 5.5,
        symbol: ({ group }) => symbolAt(group)[0],
        title: ({ method, group, value }) => `${method}, ${groups[group]}: ${value}`,
      }),
    ],
  });
  const legend = groups.map((label, group) => ({ label, colour: INK, glyph: symbolAt(group)[1] }));
  return figure(`${metric.label} in each group`, options, legend).node;
}
