import "../plugins/register.js";
import { Console } from "node:console";
import type { MessagePort } from "node:worker_threads";
import { estimateTogether } from "../algorithms/pipeline/estimate.js";
import { durationS } from "../core/signal.js";
import { cached } from "../datasets/cache.js";
import { fingerprint, loadRecord } from "../datasets/load.js";
import { DATASETS } from "../datasets/registry.js";
import { failedMetrics, type HrvComparison, labelYardstick } from "../scoring/score.js";
import { shareChildPid } from "../system/program.js";
import type { Job, Progress } from "./job.js";
import { type LoadedRecord, scoreGroup } from "./score-group.js";

/** A digest of the source, set by the build: no entry made by other code is ever taken from the cache. */
declare const SOURCE_DIGEST: string;

// Standard output is for results, so whatever a user's module logs goes to standard error.
globalThis.console = new Console(process.stderr);

export interface Task {
  job: Job;
  port: MessagePort;
  childPid: Int32Array;
}

export default async function work({ job, port, childPid }: Task): Promise<void> {
  const send = (progress: Progress): void => port.postMessage(progress);
  shareChildPid(childPid);
  // While the port is held, the thread outlives a module that waits for ever, and is timed out like any other.
  port.ref();
  if (job.type === "signal") {
    send({ type: "estimate", attempt: (await estimateTogether(job.signal, [job.config]))[0]! });
    return;
  }

  const { loader, source, cacheDir } = job;
  const read = async (): Promise<LoadedRecord & { labelHrv: HrvComparison | null }> => {
    const recording = await loadRecord(job, source);
    const labelHrv = labelYardstick(recording.reference, durationS(recording.signal));
    return { ...recording, id: source.id, fingerprint: fingerprint(recording.signal.ppg), labelHrv };
  };
  const loaded = await (cacheDir && Object.hasOwn(DATASETS, loader)
    ? cached({ folder: cacheDir, name: `${loader}-${source.id}`, version: SOURCE_DIGEST }, source, read)
    : read());
  const failure = { fingerprint: loaded.fingerprint, metrics: failedMetrics(loaded.reference) };
  send({ type: "loaded", failure, labelHrv: loaded.labelHrv });
  for (const group of job.groups) send({ type: "group", ...(await scoreGroup(loaded, group, job.detail)) });
}
