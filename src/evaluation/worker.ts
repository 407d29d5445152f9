import { loadForScoring } from "./loaded-record.js";
import "../plugins/register.js";
import { Console } from "node:console";
import type { MessagePort } from "node:worker_threads";
import { estimateTogether } from "../algorithms/pipeline/estimate.js";
import { shareChildPid } from "../system/program.js";
import type { Job, Progress } from "./job.js";
import { scoreGroup } from "./score-group.js";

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

  const loaded = await loadForScoring(job);
  send({ type: "loaded", facts: loaded.facts, charge: loaded.charge, labelHrv: loaded.labelHrv });
  for (const group of job.groups) send({ type: "group", ...(await scoreGroup(loaded, group, job)) });
}
