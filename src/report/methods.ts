import { type Config, computationKey } from "../algorithms/config/config.js";
import { presetConfig } from "../algorithms/config/resolve.js";
import { PRESETS } from "../algorithms/presets.js";
import { GUESS_BPM } from "../core/estimate.js";
import { groupBy } from "../core/group-by.js";
import { DATASETS } from "../datasets/registry.js";
import type { Report } from "../evaluation/report.js";
import type { Result } from "../evaluation/results.js";
import { datasetTitle } from "./ranking-tables.js";

const listed = (items: readonly string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");

function describeDataset(result: Result): string {
  const { dataset, records } = result;
  // A user's own study may have a public dataset's name, but only its records say how they were read.
  const isPublic = Object.hasOwn(DATASETS, dataset) && !records.some(({ input }) => input);
  const about = datasetTitle(result).slice(`${dataset}: `.length);
  return `${dataset} (${about}${isPublic ? `; ${DATASETS[dataset]!.citation}` : ""})`;
}

/** The preset that a config is, or else the one whose detector it uses. */
function sourceOf(config: Config): string {
  const presets = Object.entries(PRESETS).map(([name, { citation }]) => ({ citation, config: presetConfig(name) }));
  const same = presets.find((preset) => computationKey(preset.config) === computationKey(config));
  const citation = (same ?? presets.find((preset) => preset.config.detector.type === config.detector?.type))?.citation;
  if (citation === undefined) return "supplied by the user";
  if (citation.startsWith("This project")) return "built into ppg-eval";
  return same ? citation : `adapted from ${citation.replace(/^After /, "")}`;
}

function describeMethods(results: readonly Result[]): string[] {
  const methods = groupBy(results, ({ choices, config }) => choices.algorithm ?? config.name).map((cells) => {
    const { choices, config, answersFromFiles } = cells[0]!;
    const variants = new Set(cells.map((cell) => cell.config.name)).size;
    const sources = new Set(
      cells.map((cell) => sourceOf(cell.config).replace(/^adapted from /, variants > 1 ? "" : "$&")),
    );
    const source = answersFromFiles ? "answers read from files" : [...sources].join("; ");
    return { name: `${choices.algorithm ?? config.name}${variants > 1 ? ` in ${variants} variants` : ""}`, source };
  });
  return groupBy(methods, ({ source }) => source).map(
    (group) => `${listed(group.map(({ name }) => name))} (${group[0]!.source})`,
  );
}

function describeProtocol(protocol: number): string[] {
  const common =
    "Window rates were compared with the reference over 10 s windows stepped by 1 s, unless a dataset has its own; " +
    "MAE held counts a window without an estimate at the last rate given.";
  if (protocol < 2) {
    return [
      common,
      "Beats were matched one to one within 150 ms after removing one lag for each record; the beat-wise error (AAE) includes that lag.",
      "Records on which a method failed were left out of its errors.",
      "Each record counts once, and 95% intervals are from a bootstrap over records.",
    ];
  }
  return [
    common,
    "Beats were matched one to one within 150 ms after removing the method's lag, which was also removed from the beat-wise error (AAE) and, against an ECG, could move between stretches of about 300 beats.",
    `A record on which a method failed was charged the error of always answering ${GUESS_BPM} bpm.`,
    "Each record counts once, and 95% intervals are from a bootstrap over subjects.",
  ];
}

/** Plain text for a paper's methods section. */
export function methodsParagraph({ tool, protocol, results, rankings, folds }: Report): string {
  const datasets = groupBy(results, ({ dataset }) => dataset).map((group) => describeDataset(group[0]!));
  const tested = rankings.some(({ methods }) => methods.length > 1);
  return [
    `Heart-rate methods were scored with ${tool.name} ${tool.version} under its protocol ${protocol}.`,
    `The data were ${listed(datasets)}.`,
    `The methods were: ${describeMethods(results).join("; ")}.`,
    ...describeProtocol(protocol),
    ...(tested
      ? ["Each method was compared with the best by Wilcoxon's signed-rank test with Holm's correction."]
      : []),
    ...(folds?.[0]
      ? [`The choice of the best was cross-validated in ${folds[0].folds.length} folds of whole subjects.`]
      : []),
  ].join(" ");
}
