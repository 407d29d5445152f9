import "../plugins/register.js";
import { Console } from "node:console";
import { type MessagePort, threadId } from "node:worker_threads";
import { attemptsFor } from "../plugins/answers.js";
import { listChildrenIn } from "../system/children.js";
import type { Job, Progress } from "./job.js";
import { doRecordJob } from "./record-job.js";

// Standard output is for results, so whatever a user's module logs goes to standard error.
globalThis.console = new Console(process.stderr);

export interface Task {
  job: Job;
  port: MessagePort;
  /** The cells of the pool's `ChildTable`. */
  children: Int32Array;
  /** Where the worker says which thread took the task. */
  thread: Int32Array;
}

export default async function work({ job, port, children, thread }: Task): Promise<void> {
  const send = (progress: Progress): void => port.postMessage(progress);
  listChildrenIn(children);
  Atomics.store(thread, 0, threadId);
  // While the port is held, the thread outlives a module that waits for ever, and is timed out like any other.
  port.ref();
  if (job.type === "signal") {
    send({ type: "estimate", attempt: (await attemptsFor(job.signal, [job.config], { id: job.id }))[0]! });
    return;
  }

  for await (const progress of doRecordJob(job)) send(progress);
}
