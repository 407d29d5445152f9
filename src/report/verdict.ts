import { type Finding, type GateStatus, type GateVerdict, isFatal } from "../gate/verdict.js";
import { escapeMarkdown } from "./markdown.js";
import { escapeMarkup } from "./markup.js";

type Judged = GateVerdict["results"][number];

const WORDS: Record<Finding["kind"], string> = {
  worse: "Worse",
  failed: "Failed",
  missing: "Missing",
  limit: "Limit",
  "different-data": "Different data",
  improved: "Improved",
  new: "New",
  unjudged: "Worse, but not judged",
  note: "Note",
};

function conclusion({ status, results }: GateVerdict): string {
  const share = `${results.filter((result) => result.status === status).length} of ${results.length} results`;
  const sentences: Record<GateStatus, string> = {
    passed: `Gate passed: ${share}.`,
    failed: `Gate failed: ${share}.`,
    "different-data": `Gate undecided: ${share} come from different data than the baseline. Use the same data, or make a new baseline.`,
  };
  return sentences[status];
}

const nameOf = ({ dataset, algorithm, partial }: Judged): string =>
  `${algorithm} on ${dataset}${partial ? " (partial)" : ""}`;

/** What stops the gate first, then the rest. */
function linesOf({ findings }: Judged): string[] {
  return findings
    .toSorted((a, b) => Number(isFatal(b)) - Number(isFatal(a)))
    .map(({ kind, message }) => `${WORDS[kind]}: ${message}`);
}

export function verdictText(verdict: GateVerdict): string {
  const sections = verdict.results
    .filter(({ findings, partial }) => findings.length > 0 || partial)
    .map((result) => [nameOf(result), ...linesOf(result)].join("\n  "));
  return `${[...verdict.notes, ...sections, conclusion(verdict)].join("\n")}\n`;
}

export function verdictMarkdown(verdict: GateVerdict): string {
  const sections = verdict.results.map((result) => {
    const lines = result.findings.length > 0 ? linesOf(result) : ["Within tolerances and limits."];
    return `### ${escapeMarkdown(nameOf(result))}: ${result.status}\n\n${lines.map((line) => `- ${escapeMarkdown(line)}`).join("\n")}`;
  });
  return `${["## ppg-eval", conclusion(verdict), ...verdict.notes.map(escapeMarkdown), ...sections].join("\n\n")}\n`;
}

/** One test case for each result. */
export function verdictJunit({ results }: GateVerdict): string {
  const cases = results.map((result) => {
    const lines = linesOf(result);
    const tag = { passed: "system-out", failed: "failure", "different-data": "error" }[result.status];
    const message = result.status === "passed" ? "" : ` message="${escapeMarkup(lines[0]!)}"`;
    const body = lines.length > 0 ? `<${tag}${message}>${escapeMarkup(lines.join("\n"))}</${tag}>` : "";
    return `    <testcase classname="${escapeMarkup(result.dataset)}" name="${escapeMarkup(nameOf(result))}">${body}</testcase>`;
  });
  const count = (status: GateStatus): number => results.filter((result) => result.status === status).length;
  const totals = `name="ppg-eval" tests="${results.length}" failures="${count("failed")}" errors="${count("different-data")}"`;
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals}>`,
    ...cases,
    "  </testsuite>",
    "</testsuites>",
  ];
  return `${lines.join("\n")}\n`;
}
