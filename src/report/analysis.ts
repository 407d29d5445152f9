import type { Analysis } from "../analysis/analyze.js";
import { HRV_KEYS } from "../scoring/hrv.js";
import { csv } from "./csv.js";
import { figure, type Table } from "./table.js";

const NOT_MEDICAL = "A research tool, not a medical device.";

function describeHrv({ hrv, beats, hrBpm }: Analysis): string {
  if (hrv) return `${HRV_KEYS.map((key) => `${key.toUpperCase()} ${figure(hrv[key], 1)}`).join(", ")} ms`;
  return beats.length === 0 && hrBpm !== null ? "none: this method gives no beats" : "none: too few regular beats";
}

export function analysisTable(analysis: Analysis): Table {
  const { input, hrBpm, reason } = analysis;
  const polarityFrom = { given: "as given", detected: "detected", camera: "light intensity" }[input.polarityFrom];
  const others = input.otherColumns.length > 0 ? ` (not ${input.otherColumns.join(", ")}; --column chooses)` : "";
  const rows = [
    ["Heart rate", hrBpm === null ? `none; ${reason}` : `${figure(hrBpm, 1)} bpm`],
    ["Coverage", `${figure(analysis.coverage, 1)}% of ${analysis.windows.length} windows`],
    ["Beats", String(analysis.beats.length)],
    ["HRV", describeHrv(analysis)],
    ["Method", analysis.algorithm],
    ["Column", input.column + others + (input.accelerometer ? ", with the accelerometer" : "")],
    ["Rate", `${Number(analysis.fs.toFixed(2))} Hz for ${figure(analysis.durationS, 1)} s, from ${input.rateFrom}`],
    ["Polarity", `pulses point ${input.polarity} (${polarityFrom})`],
    ...(input.frames === null
      ? []
      : [["Frames", `${input.frames}, of which ${input.rejectedFrames} rejected as touch errors`]]),
  ];
  return { title: analysis.file, head: ["", ""], rows, note: NOT_MEDICAL };
}

export function analysisCsv({ file, algorithm, fs, durationS, hrBpm, coverage, beats, hrv }: Analysis): string {
  return csv([
    [
      "file",
      "algorithm",
      "fs_hz",
      "duration_s",
      "hr_bpm",
      "coverage_percent",
      "beats",
      ...HRV_KEYS.map((key) => `${key}_ms`),
    ],
    [file, algorithm, fs, durationS, hrBpm, coverage, beats.length, ...HRV_KEYS.map((key) => hrv?.[key] ?? null)],
  ]);
}
