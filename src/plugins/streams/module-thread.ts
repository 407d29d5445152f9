import { once } from "node:events";
import { pathToFileURL } from "node:url";
import type { Stream, StreamAnswer, StreamSetup } from "../../algorithms/streaming/stream.js";
import { startScript } from "../../system/script-thread.js";
import type { FunctionOptions } from "../function-stages.js";
import { moduleError } from "../module.js";
import { NO_PUSH } from "./module.js";

const RUNNER = `import("node:worker_threads").then(async ({ parentPort, workerData: { url, setup, params, noPush } }) => {
  globalThis.console = new console.Console(process.stderr);
  const warnings = [];
  const stream = await (await import(url)).stream({ ...setup, warn: (text) => warnings.push(String(text)) }, params);
  if (typeof stream?.push !== "function") throw new Error(noPush);
  parentPort.on("message", async (block) => {
    const answer = block ? await stream.push(block) : void (await stream.end?.());
    parentPort.postMessage({ answer, warnings: warnings.splice(0) });
  });
});`;

/**
 * A module's stream in a thread of its own, for a caller that is not itself a worker that can be stopped: one that
 * hangs or exits then cannot take the caller along.
 */
export function openInThread({ warn, ...setup }: StreamSetup, { path, params, timeoutS }: FunctionOptions): Stream {
  const workerData = { url: pathToFileURL(path).href, setup, params, noPush: NO_PUSH };
  const worker = startScript(RUNNER, { workerData });
  const stop = new AbortController();
  worker.on("error", (error) => stop.abort(error)).on("exit", () => stop.abort("it exited"));
  worker.unref();

  const ask = async (message: unknown): Promise<StreamAnswer | undefined> => {
    const timer = setTimeout(
      () => stop.abort(`timed out after ${timeoutS} s; "timeoutS" sets the limit`),
      1000 * timeoutS,
    );
    try {
      worker.postMessage(message);
      const [{ answer, warnings }] = await once(worker, "message", { signal: stop.signal });
      warnings.forEach(warn);
      return answer;
    } catch (error) {
      throw moduleError(path, stop.signal.reason ?? error);
    } finally {
      clearTimeout(timer);
    }
  };
  const abort = (): void => void worker.terminate();
  return { push: ask, end: () => ask(null).then(abort), abort };
}
