import { readFileSync } from "node:fs";
import { join } from "node:path";
import { simulate } from "../datasets/simulated/simulator.js";

export function csvOf({ ppg, fs }) {
  return `time_s,ppg\n${Array.from(ppg, (value, i) => `${(i / fs).toFixed(4)},${value.toFixed(5)}\n`).join("")}`;
}

/** The files of a manifest, study.json, over simulated records with these ids. */
export function studyFiles(ids: string[], options = {}, name = "study") {
  const files = {};
  const records = ids.map((id, i) => {
    const { signal, beatsS } = simulate({ seed: i, fs: 50, durationS: 30, bpm: 65 + 5 * i, ...options });
    files[`r${i}.csv`] = csvOf(signal);
    return { id, file: `r${i}.csv`, beats: beatsS };
  });
  return { ...files, "study.json": JSON.stringify({ name, records }) };
}

export const textOf = (...path: string[]) => readFileSync(join(...path), "utf8");
export const jsonOf = (...path: string[]) => JSON.parse(textOf(...path));
