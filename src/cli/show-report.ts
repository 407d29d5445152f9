import type { Report } from "../evaluation/report.js";
import { renderJson } from "../report/json.js";
import { renderMarkdown } from "../report/markdown.js";
import { comparisonTables } from "../report/summary-tables.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { printJson, printTables, tell, warn } from "./output.js";

const LISTED_FAILURES = 10;

export function reportFiles(report: Report): Record<string, string> {
  return { "report.json": renderJson(report), "report.md": renderMarkdown(report) };
}

/** Prints the summary, or the JSON, and names the records that failed. */
export function showReport(report: Report, { json, paired }: { json?: boolean; paired: boolean }, io: Io): ExitCode {
  if (json) printJson(io, report);
  else printTables(io, comparisonTables(report, paired));

  const warnings = new Set<string>();
  const failures = new Map<string, string[]>();
  for (const { dataset, algorithm, records, partial, summary, expectedRecords } of report.results) {
    if (partial) {
      warnings.add(
        `${dataset} is partial: ${summary.records} of ${expectedRecords} records, so its figures are not those of the whole dataset.`,
      );
    }
    for (const record of records) {
      if (record.status === "ok") {
        for (const warning of record.warnings ?? [])
          warnings.add(record.input ? `record ${record.id}: ${warning}` : warning);
      } else {
        const key = `${dataset} record ${record.id}: ${record.error}`;
        failures.set(key, [...(failures.get(key) ?? []), algorithm]);
      }
    }
  }
  for (const warning of warnings) warn(io, warning);
  for (const [failure, methods] of [...failures].slice(0, LISTED_FAILURES)) {
    tell(io, `failed: ${failure} (${methods.length > 3 ? `${methods.length} methods` : methods.join(", ")})`);
  }
  if (failures.size > LISTED_FAILURES) {
    tell(io, `failed: ${failures.size - LISTED_FAILURES} more, listed in the report.`);
  }
  return failures.size > 0 ? EXIT.incomplete : EXIT.done;
}
