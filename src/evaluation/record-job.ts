import { setImmediate } from "node:timers/promises";
import { messageOf } from "../core/errors.js";
import type { Progress, RecordJob, RunJob } from "./job.js";
import { loadForScoring } from "./loaded-record.js";
import { scoreGroup } from "./score-group.js";

/** Loads a record and scores each group on it. */
export async function* doRecordJob(job: RecordJob): AsyncGenerator<Progress> {
  const loaded = await loadForScoring(job);
  yield { type: "loaded", facts: loaded.facts, charge: loaded.charge, labelHrv: loaded.labelHrv };
  for (const group of job.groups) yield { type: "group", ...(await scoreGroup(loaded, group, job)) };
}

/** Runs a job in this thread, pausing between its steps for the workers' messages and Ctrl-C. */
export const runHere: RunJob = async (job, onProgress) => {
  const steps = doRecordJob(job);
  for (;;) {
    await setImmediate();
    const step = await steps.next().catch(messageOf);
    if (typeof step === "string") return step;
    if (step.done) return undefined;
    onProgress(step.value);
  }
};
