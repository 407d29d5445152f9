import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { groupBy } from "../core/group-by.js";
import type { Report } from "../evaluation/report.js";
import { renderJson } from "../report/json.js";
import { renderMarkdown } from "../report/markdown.js";
import { comparisonTables } from "../report/summary-tables.js";
import { withFile } from "../system/file-errors.js";
import { isSameFile } from "../system/staged-folder.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { printJson, printTables, tell, warn } from "./output.js";

const LISTED = 10;

export function reportFiles(report: Report): Record<string, string> {
  return { "report.json": renderJson(report), "report.md": renderMarkdown(report) };
}

/**
 * Deals with what an earlier run left beside a new report. Its winner would pass for this run's, so it goes, unless
 * it is among the `inputs` that were just run.
 */
export function clearStale(out: string, written: readonly string[], inputs: readonly string[], io: Io): void {
  const isStale = (name: string): boolean => !written.includes(name) && existsSync(join(out, name));
  const winner = join(out, "winner.json");
  if (isStale("winner.json") && !inputs.some((input) => isSameFile(input, winner))) {
    withFile(winner, () => rmSync(winner));
    tell(io, `Removed ${winner}, which belonged to the report that this one replaces.`);
  }
  for (const name of ["report.html", "records.csv"].filter(isStale))
    tell(io, `${join(out, name)} is from an earlier run.`);
}

function tellSome(io: Io, label: string, lines: readonly string[]): void {
  for (const line of lines.slice(0, LISTED)) tell(io, `${label}: ${line}`);
  if (lines.length > LISTED) tell(io, `${label}: ${lines.length - LISTED} more, listed in the report.`);
}

function warningsOf({ results, shard }: Report): Set<string> {
  const partials = results.flatMap(({ dataset, partial, summary, expectedRecords }, i) =>
    partial
      ? `${dataset} is partial: ${shard?.recordIds[i]?.length ?? summary.records} of ${expectedRecords} records, so its figures are not those of the whole dataset.`
      : [],
  );
  const own = results.flatMap(({ dataset, algorithm, records }) =>
    records.flatMap(({ id, warnings = [] }) => warnings.map((text) => ({ dataset, algorithm, id, text }))),
  );
  const placed = groupBy(own, ({ dataset, text }) => dataset + text).map((same) => {
    const ids = [...new Set(same.map(({ id }) => id))];
    const methods = new Set(same.map(({ algorithm }) => algorithm));
    const where = ids.length > 3 ? `${ids.length} records` : `record ${ids.join(", ")}`;
    const { dataset, algorithm, text } = same[0]!;
    const isOfOneMethod = methods.size === 1 && results.some((result) => result.algorithm !== algorithm);
    return `${dataset} ${where}: ${text}${isOfOneMethod ? ` (${algorithm})` : ""}`;
  });
  return new Set([...partials, ...placed]);
}

function failuresOf({ results }: Report): string[] {
  const failures = results.flatMap(({ dataset, algorithm, records }) =>
    records.flatMap((record) =>
      record.status === "failed" ? { algorithm, what: `${dataset} record ${record.id}: ${record.error}` } : [],
    ),
  );
  return groupBy(failures, ({ what }) => what).map((same) => {
    const methods = same.length > 3 ? `${same.length} methods` : same.map(({ algorithm }) => algorithm).join(", ");
    return `${same[0]!.what} (${methods})`;
  });
}

/** Prints the summary, or the JSON, and names the files that were skipped and the records that failed. */
export function showReport(report: Report, { json, paired }: { json?: boolean; paired: boolean }, io: Io): ExitCode {
  if (json) printJson(io, report);
  else printTables(io, comparisonTables(report, paired));
  for (const warning of warningsOf(report)) warn(io, warning);
  tellSome(
    io,
    "skipped",
    (report.skipped ?? []).map(({ file, reason }) => `${file}: ${reason}`),
  );
  const failures = failuresOf(report);
  tellSome(io, "failed", failures);
  return failures.length > 0 ? EXIT.incomplete : EXIT.done;
}
