import { Worker, type WorkerOptions } from "node:worker_threads";

/** Runs the source of an ES module in a thread. With `eval`, what it imports would see `require` and `module`. */
export function startScript(source: string, options: WorkerOptions): Worker {
  return new Worker(new URL(`data:text/javascript,${encodeURIComponent(source)}`), options);
}
