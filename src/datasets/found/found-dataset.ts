import { fileError } from "../../core/errors.js";
import type { OpenDataset, RecordSource } from "../dataset.js";
import { DATASETS, FOUND, SYNTHETIC } from "../registry.js";

const MAX_RECORDS = 10_000;

export function checkCount(path: string, records: number): void {
  if (records <= MAX_RECORDS) return;
  throw fileError(path, `it holds more than the limit of ${MAX_RECORDS} records`, "Score it in parts.");
}

export function foundDataset(fileName: string, records: readonly RecordSource[]): OpenDataset {
  // Under a built-in's name it would be shown beside that dataset's published figures, though its reference differs.
  const isTaken = fileName === SYNTHETIC || Object.hasOwn(DATASETS, fileName);
  return {
    name: isTaken ? `${fileName}-files` : fileName || "files",
    loader: FOUND,
    expectedRecords: records.length,
    simulated: false,
    records: records.toSorted((a, b) => (a.id < b.id ? -1 : 1)),
  };
}
