import { parse } from "node:path";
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

function frameGateOf(text: string): FrameGate {
  if (text === "auto" || text === "off") return text;
  const range = parseValue(text);
  if (Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) && range[0] < range[1]) {
    return [range[0], range[1]];
  }
  throw new InputError(`--gate takes auto, off, or a range of mean red such as 200,250, not "${text}".`);
}

export async function analyze([path]: string[], options: AnalyzeOptions, io: Io): Promise<ExitCode> {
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
