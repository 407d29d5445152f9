import { createHash } from "node:crypto";
import type { Recording } from "../core/reference.js";
import { workspace } from "../dsp/workspace.js";
import type { OpenDataset, RecordSource } from "./dataset.js";
import { DATASETS, SYNTHETIC } from "./registry.js";
import { syntheticRecord } from "./simulated/synthetic.js";
import { loadManifestRecord } from "./study/manifest-record.js";

export async function loadRecord({ loader }: Pick<OpenDataset, "loader">, source: RecordSource): Promise<Recording> {
  if (loader === SYNTHETIC) return syntheticRecord(source.id);
  return loader === "manifest" ? loadManifestRecord(source) : DATASETS[loader]!.load(source);
}

/** In single precision, so that a record has one fingerprint in every edition, however its decimals were stored. */
export function fingerprint(ppg: Float64Array): string {
  const samples = new Float32Array(workspace(0, ppg.length).buffer, 0, ppg.length);
  // Adding zero turns −0 into 0, and NaN has many bit patterns.
  for (let i = 0; i < ppg.length; i++) samples[i] = Number.isNaN(ppg[i]) ? Number.POSITIVE_INFINITY : ppg[i]! + 0;
  return createHash("sha256").update(samples).digest("hex").slice(0, 16);
}
