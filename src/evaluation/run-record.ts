import { dirname, sep } from "node:path";
import type { RecordSource } from "../datasets/dataset.js";
import type { HrvComparison } from "../scoring/hrv-comparison.js";
import { mapMetrics } from "../scoring/metrics.js";
import { type GroupDetail, type Progress, type RecordJob, type RunJob, timeLimitS } from "./job.js";
import type { Outcome } from "./results.js";

/** A report holds no absolute path; the record's id and a file's name say which file is meant. */
function withoutFolders(message: string, { files }: RecordSource): string {
  const folders = [...Object.values(files).map(dirname), process.cwd()].filter((folder) => folder !== dirname(folder));
  return folders
    .sort((a, b) => b.length - a.length)
    .reduce((text, folder) => text.replaceAll(folder + sep, ""), message);
}

/**
 * Scores every group on one record, and hands each over as it finishes.
 * If the worker is lost, only the group that it was on fails, and another takes up the rest.
 */
export async function runRecord(
  run: RunJob,
  job: RecordJob,
  onGroup: (index: number, outcomes: Outcome[], detail: GroupDetail | null) => void,
): Promise<HrvComparison | null> {
  const { groups, source } = job;
  let labelHrv: HrvComparison | null = null;
  let next = 0;
  const finish = (outcomes: Outcome[], detail: GroupDetail | null): void => {
    const { subject, group } = source;
    for (const { record } of outcomes) {
      if (record.status === "failed") record.error = withoutFolders(record.error, source);
      record.warnings &&= record.warnings.map((warning) => withoutFolders(warning, source));
      Object.assign(record, { subject, group });
    }
    onGroup(next++, outcomes, detail);
  };

  while (next < groups.length) {
    let loaded: Extract<Progress, { type: "loaded" }> | undefined;
    const error = await run({ ...job, groups: groups.slice(next) }, (progress) => {
      if (progress.type === "loaded") loaded = progress;
      if (progress.type === "group") finish(progress.outcomes, progress.detail);
      return timeLimitS(groups[next]?.configs ?? []);
    });
    labelHrv ??= loaded?.labelHrv ?? null;
    if (error === undefined) break;
    const failure = { metrics: loaded?.charge ?? mapMetrics(() => null), ...(loaded?.facts ?? { fingerprint: null }) };
    for (const { configs } of groups.slice(next, loaded ? next + 1 : undefined)) {
      const outcomes = configs.map(
        (): Outcome => ({ record: { id: source.id, status: "failed", error, ...failure }, quality: null }),
      );
      finish(outcomes, null);
    }
  }
  return labelHrv;
}
