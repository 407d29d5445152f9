import { parse } from "node:path";
import { type Command, Option } from "commander";
import { parseValue } from "../algorithms/config/edit.js";
import { analyzeInDetail } from "../analysis/analyze.js";
import { InputError } from "../core/errors.js";
import type { FrameGate } from "../recordings/camera.js";
import type { ReadOptions } from "../recordings/read-recording.js";
import { analysisCsv, analysisTable } from "../report/analysis.js";
import { estimateCsvs } from "../report/csv.js";
import { fileName } from "../report/file-name.js";
import { renderAnalysisPage } from "../report/html/analysis-page.js";
import { writeFolder } from "../system/staged-folder.js";
import { FLAGS, type Handle, METHOD, numberIn } from "./flags.js";
import { DEFAULT_OUT, EXIT, type ExitCode, type Io } from "./io.js";
import { configOf } from "./options.js";
import { printJson, printTables, tell, tellWritten, warn } from "./output.js";

interface AnalyzeOptions extends Omit<ReadOptions, "gate"> {
  gate: string;
  algorithm: string;
  set?: string[];
  out?: string;
  html?: boolean;
  json?: boolean;
}

const seconds = numberIn(0, Number.MAX_VALUE, false);

function frameGateOf(text: string): FrameGate {
  if (text === "auto" || text === "off") return text;
  const range = parseValue(text);
  if (Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) && range[0] < range[1]) {
    return [range[0], range[1]];
  }
  throw new InputError(`--gate takes auto, off, or a range of mean red such as 200,250, not "${text}".`);
}

async function analyze([path]: string[], options: AnalyzeOptions, io: Io): Promise<ExitCode> {
  const config = await configOf(options.algorithm, options.set);
  const detailed = await analyzeInDetail(path!, config, { ...options, gate: frameGateOf(options.gate) });
  const { analysis, estimate } = detailed;
  if (options.json) printJson(io, analysis);
  else printTables(io, [analysisTable(analysis)]);
  for (const warning of analysis.warnings) warn(io, warning);
  if (analysis.reason) tell(io, `${path}: no heart rate; ${analysis.reason}.`);

  const csvs: Record<string, string> =
    options.out === undefined ? {} : { ...estimateCsvs(estimate), "summary.csv": analysisCsv(analysis) };
  const files = Object.fromEntries(
    Object.entries(csvs).map(([ending, text]) => [`${fileName(parse(path!).name)}.${ending}`, text]),
  );
  if (options.html) files["report.html"] = renderAnalysisPage(detailed);
  if (Object.keys(files).length > 0) {
    const out = options.out ?? DEFAULT_OUT;
    await writeFolder(out, (folder) => folder.writeAll(files));
    tellWritten(io, out, Object.keys(files));
  }
  return analysis.hrBpm === null ? EXIT.incomplete : EXIT.done;
}

export function define(command: Command, handle: Handle): void {
  command
    .addOption(FLAGS.fs())
    .option("--column <name>", "the PPG's column or channel, by name or by number from 1")
    .option("--from-s <s>", "start this many seconds after the first sample", seconds)
    .option("--to-s <s>", "end this many seconds after the first sample", seconds)
    .addOption(new Option("--polarity <way>", "which way pulses point").choices(["auto", "up", "down"]).default("auto"))
    .option("--gate <auto|off|low,high>", "which camera frames count, by mean red; the FFT paper's is 200,250", "auto")
    .option("--algorithm <name|file>", METHOD, "fusion")
    .addOption(FLAGS.set())
    .option("--out <dir>", `write CSVs there, and the page (default for --html: ${DEFAULT_OUT})`)
    .addOption(FLAGS.html("report.html"))
    .addOption(FLAGS.json());
  handle(command, analyze);
}
