import type { Command } from "commander";
import { mergeReports } from "../evaluation/merge.js";
import { renderOverviewPage } from "../report/html/report-page.js";
import { writeFolder } from "../system/staged-folder.js";
import { FLAGS, type Handle } from "./flags.js";
import type { ExitCode, Io } from "./io.js";
import { tellWritten } from "./output.js";
import { clearStale, reportFiles, showReport } from "./show-report.js";

async function merge(
  paths: string[],
  options: { out: string; html?: boolean; json?: boolean },
  io: Io,
): Promise<ExitCode> {
  const report = mergeReports(paths);
  const files = { ...reportFiles(report), ...(options.html ? { "report.html": renderOverviewPage(report) } : {}) };
  await writeFolder(options.out, (folder) => folder.writeAll(files));
  const code = showReport(report, { json: options.json, paired: false }, io);
  tellWritten(io, options.out, Object.keys(files));
  clearStale(options.out, Object.keys(files), [], io);
  return code;
}

export function define(command: Command, handle: Handle): void {
  command
    .addOption(FLAGS.out("report.json and report.md"))
    .addOption(FLAGS.html("report.html without waveforms"))
    .addOption(FLAGS.json());
  handle(command, merge);
}
