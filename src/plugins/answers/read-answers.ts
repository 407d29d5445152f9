import { type DetectedWindow, MAX_ANSWER_BPM } from "../../algorithms/stage.js";
import { fileError } from "../../core/errors.js";
import type { Beat } from "../../core/estimate.js";
import { durationS, type Signal } from "../../core/signal.js";
import { withoutNoise } from "../../dsp/statistics.js";
import { TIME_SLACK_S, unitHint } from "../detection.js";
import { type AnswerRow, readAnswerTable } from "./answer-table.js";

const orNull = (value: number | undefined): number | null =>
  value === undefined || Number.isNaN(value) ? null : value;

/** One column of times, which must lie in the signal and, with `mustRise`, rise. */
function timesIn(path: string, rows: readonly AnswerRow[], name: string, signal: Signal, mustRise: boolean): number[] {
  const timesS = rows.map(({ values }) => values[name]!);
  const lengthS = durationS(signal);
  for (const [i, timeS] of timesS.entries()) {
    if (Number.isNaN(timeS))
      throw fileError(path, `line ${rows[i]!.line} has no number for ${name}`, "Leave the row out.");
    const where = `line ${rows[i]!.line} has ${name} ${timeS}`;
    if (timeS < -TIME_SLACK_S || timeS > lengthS + TIME_SLACK_S) {
      const cure =
        unitHint(timesS, signal.ppg.length, signal.fs) ?? "Give seconds from the first sample that is scored.";
      throw fileError(path, `${where}, but the record runs from 0 to ${lengthS.toFixed(1)} s`, cure);
    }
    if (mustRise && i > 0 && timeS <= timesS[i - 1]!) {
      throw fileError(
        path,
        `${where} after ${timesS[i - 1]}, which is out of order`,
        "Sort the rows, and give each once.",
      );
    }
  }
  return timesS;
}

/** `hasIntervals` says whether the file gave them; if not, they are the times from beat to beat. */
export function readBeats(path: string, signal: Signal): { beats: Beat[]; hasIntervals: boolean } {
  const rows = readAnswerTable(path, ["time_s"], ["nni_ms", "kept"]);
  const timesS = timesIn(path, rows, "time_s", signal, true);
  const hasIntervals = rows.some(({ values }) => orNull(values.nni_ms) !== null);
  // Intervals that are only the spacing, rounded, must fall on the same side of every limit as the spacing does.
  const isSpacing = rows.every(({ values }, i) =>
    [null, withoutNoise(1000 * (timesS[i]! - timesS[i - 1]!))].includes(orNull(values.nni_ms)),
  );
  const beats = rows.map(({ line, values }, i): Beat => {
    const givenMs = orNull(values.nni_ms);
    const spacingS = i > 0 ? timesS[i]! - timesS[i - 1]! : null;
    const intervalS = hasIntervals && (givenMs === null || !isSpacing) ? givenMs && givenMs / 1000 : spacingS;
    if (intervalS !== null && spacingS !== null && intervalS < spacingS / 100) {
      throw fileError(path, `line ${line} has nni_ms ${givenMs}`, "Give the interval that ends there in milliseconds.");
    }
    return { timeS: timesS[i]!, intervalS, kept: intervalS !== null && values.kept !== 0 };
  });
  return { beats, hasIntervals };
}

export function readWindows(path: string, signal: Signal): DetectedWindow[] {
  const rows = readAnswerTable(path, ["start_s", "end_s", "hr_bpm"], ["sqi"]);
  const startsS = timesIn(path, rows, "start_s", signal, true);
  const endsS = timesIn(path, rows, "end_s", signal, false);
  return rows.map(({ line, values }, i) => {
    const [startS, endS, hrBpm] = [startsS[i]!, endsS[i]!, orNull(values.hr_bpm)];
    if (endS <= startS) throw fileError(path, `the window on line ${line} does not end after it starts`, "Correct it.");
    if (hrBpm !== null && !(hrBpm > 0 && hrBpm <= MAX_ANSWER_BPM)) {
      throw fileError(path, `line ${line} has hr_bpm ${hrBpm}`, "Leave the cell empty where there is no rate.");
    }
    return { startS, endS, hrBpm, confidence: orNull(values.sqi) ?? undefined };
  });
}
