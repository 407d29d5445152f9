import { perturbationLabel } from "../comparison/perturb.js";
import { byStanding, failuresCountFirst, headline, type RankedMethod, type Ranking } from "../comparison/ranking.js";
import { GUESS_BPM } from "../core/estimate.js";
import type { Report } from "../evaluation/report.js";
import type { Result, Summary } from "../evaluation/results.js";
import { METRICS, type MetricKey } from "../scoring/metrics.js";
import { compact, counted, figure, interval, NONE, type Table } from "./table.js";

export const SUMMARY_METRICS: MetricKey[] = ["maeHeld", "mae", "coverage", "grossErrors", "aae", "f1", "latencyS"];
export const PAPER_CAVEAT =
  "The papers do not state their exact protocols, so a lower figure here does not show a better method.";

export type Ranked = Pick<Report, "results" | "protocol" | "shard">;

export function heading(key: MetricKey): string {
  return METRICS[key].unit === "bpm" ? METRICS[key].label : `${METRICS[key].label} ${METRICS[key].unit}`;
}

function ofSubjects({ records, subjects }: Summary): string {
  return subjects < records ? ` from ${counted(subjects, "subject")}` : "";
}

/** The dataset, with everything that a reader must know about it. */
export function datasetTitle({ dataset, simulated, partial, summary, expectedRecords, groups, cut }: Result): string {
  const noun = simulated ? "simulated record" : "record";
  const count = partial
    ? `partial, ${summary.records} of ${counted(expectedRecords, noun)}`
    : counted(summary.records, noun);
  const whole = Object.keys(groups).find((name) => groups[name]!.records === summary.records);
  return [
    `${dataset}: ${count}${ofSubjects(summary)}`,
    ...(whole === undefined ? [] : [`all in group ${whole}`]),
    ...(cut ? [`cut from ${cut.fromS ?? 0} s to ${cut.toS === undefined ? "the end" : `${cut.toS} s`}`] : []),
  ].join(", ");
}

/** A ranking's results, the best first. */
export function rankedResults(report: Pick<Report, "results">, { dataset, methods }: Ranking): Result[] {
  const byLabel = new Map(
    report.results.filter((result) => result.dataset === dataset).map((result) => [result.algorithm, result]),
  );
  return methods.map(({ algorithm }) => byLabel.get(algorithm)!);
}

export function rankingTitle(report: Ranked, ranking: Ranking): string {
  const condition = perturbationLabel(ranking.perturbation);
  const shard = report.shard ? `, in shard ${report.shard.index} of ${report.shard.count}` : "";
  return datasetTitle(rankedResults(report, ranking)[0]!) + (condition ? `, with ${condition}` : "") + shard;
}

function paperCell({ published }: Result): string {
  const own = published.filter(({ dataset }) => dataset !== null);
  return own.map(({ metric, value }) => `${METRICS[metric as MetricKey].label} ${value}`).join(", ");
}

function versusCells({ versusLeader }: RankedMethod, place: number): string[] {
  if (!versusLeader) return [NONE, NONE, place === 0 ? "leader" : ""];
  const { mean, ci95, p, n, tie } = versusLeader;
  return [
    figure(mean) + (n > 1 ? ` (${interval(ci95)})` : ""),
    p < 0.001 ? "<0.001" : figure(p, 3),
    tie ? "tie" : "behind",
  ];
}

/** `guess` has an AAE and a held error, and the second stands for every other metric. */
function losesToGuess(summary: Summary, metric: MetricKey): boolean {
  const key = metric === "aae" || summary.guess.maeHeld === null ? "aae" : "maeHeld";
  const [own, mark] = [headline({ summary }, key), summary.guess[key]];
  return own !== null && mark !== null && own >= mark;
}

function remarks(result: Result, summary: Summary, metric: MetricKey): string {
  const isGuess = result.choices.algorithm === "guess";
  return [
    isGuess ? "the mark to beat" : losesToGuess(summary, metric) && "does not beat guess",
    result.streamed && "stream",
    result.answersFromFiles && "answers read from files",
  ]
    .filter(Boolean)
    .join("; ");
}

function figureHead(metric: MetricKey): string[] {
  return [
    "Method",
    heading(metric),
    "95% interval",
    ...SUMMARY_METRICS.filter((key) => key !== metric).map(heading),
    "Failed",
  ];
}

function figureCells({ config }: Result, summary: Summary, metric: MetricKey): string[] {
  const others = SUMMARY_METRICS.filter((key) => key !== metric);
  // One subject gives an interval of no width, which would read as certainty.
  const hasInterval = METRICS[metric].headline === "mean" && summary.subjects > 1;
  return [
    config.name,
    figure(headline({ summary }, metric)),
    hasInterval ? interval(summary.metrics[metric]?.ci95) : NONE,
    ...others.map((key) => figure(headline({ summary }, key), key === "coverage" || key === "grossErrors" ? 1 : 2)),
    String(summary.failed),
  ];
}

function guessNote({ guess }: Summary): string[] {
  const marks = (["maeHeld", "aae"] as const).flatMap((key) =>
    guess[key] === null ? [] : `${METRICS[key].label} ${figure(guess[key])}`,
  );
  return marks.length > 0 ? [`The mark to beat: guess, always ${GUESS_BPM} bpm, has ${marks.join(" and ")}.`] : [];
}

function failureNotes(results: readonly Result[], protocol: number): string[] {
  if (protocol < 2)
    return ["Scored under protocol 1: AAE includes the lag, and failed records are left out of the errors."];
  const { unreadable } = results[0]!.summary;
  const isCharged = results.some(({ summary }) => summary.failed > summary.unreadable);
  return [
    ...(isCharged ? ["A failed record is charged guess's MAE held and AAE, and 0 for coverage and F1."] : []),
    ...(unreadable > 0
      ? [`${counted(unreadable, "record")} could not be read: failed, and left out for every method.`]
      : []),
  ];
}

/** With `paired`, also each method's difference from the leader. */
export function rankingTable(report: Ranked, ranking: Ranking, paired: boolean): Table {
  const { metric } = ranking;
  const tested = paired && ranking.methods.length > 1;
  const results = rankedResults(report, ranking);
  const rows = results.map((result, place) => [
    ...figureCells(result, result.summary, metric),
    ...(tested ? versusCells(ranking.methods[place]!, place) : []),
    paperCell(result),
    remarks(result, result.summary, metric),
  ]);
  const head = [...figureHead(metric), ...(tested ? ["Minus leader", "p", "Verdict"] : []), "Paper", "Note"];
  const order = `${failuresCountFirst(metric, report.protocol) ? "failures, then by " : ""}${METRICS[metric].headline} ${METRICS[metric].label}`;
  const notes = [
    `Means over records; errors in bpm.${results.length > 1 ? ` Ranked by ${order}.` : ""}`,
    ...guessNote(results[0]!.summary),
    ...failureNotes(results, report.protocol),
    ...(results.some(paperCell) ? [PAPER_CAVEAT] : []),
  ];
  return compact({ title: rankingTitle(report, ranking), head, rows, note: notes.join("\n") });
}

/** A table like the ranking's for each group, unless it is the whole dataset. */
export function groupTables(report: Ranked, ranking: Ranking): Table[] {
  const { dataset, metric, perturbation } = ranking;
  const results = rankedResults(report, ranking);
  const condition = perturbation ? `, with ${perturbationLabel(perturbation)}` : "";
  const parts = Object.entries(results[0]!.groups).filter(([, { records }]) => records < results[0]!.summary.records);
  return parts.map(([name, first]) => {
    const rows = results
      .map((result) => ({ result, summary: result.groups[name]! }))
      .map((row) => ({ ...row, failed: row.summary.failed, value: headline(row, metric) }))
      .sort(byStanding(metric, report.protocol))
      .map(({ result, summary }) => [...figureCells(result, summary, metric), remarks(result, summary, metric)]);
    return compact({
      title: `${dataset}, group ${name}: ${counted(first.records, "record")}${ofSubjects(first)}${condition}`,
      head: [...figureHead(metric), "Note"],
      rows,
      note: guessNote(first)[0],
    });
  });
}
