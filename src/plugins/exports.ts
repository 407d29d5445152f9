import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { fileError, messageOf } from "../core/errors.js";
import { openFile } from "../formats/file.js";

const LOAD_TIMEOUT_MS = 30_000;

const PROBE = `import("node:worker_threads").then(async ({ parentPort, workerData }) => {
  const exported = await import(workerData);
  parentPort.postMessage(Object.keys(exported).filter((name) => typeof exported[name] === "function"));
});`;

/** Loads a user's module in a thread of its own, so that one that hangs or exits cannot take this one along. */
export async function exportedFunctions(path: string): Promise<string[]> {
  openFile(path);
  const worker = new Worker(PROBE, { eval: true, workerData: pathToFileURL(path).href, stdout: true });
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(`it did not load within ${LOAD_TIMEOUT_MS / 1000} s`), LOAD_TIMEOUT_MS);
  worker.on("exit", () => stop.abort("it exited while loading"));
  try {
    const [names] = await once(worker, "message", { signal: stop.signal });
    return names;
  } catch (error) {
    const cause =
      (error as Error).name === "AbortError" ? stop.signal.reason : `it cannot be loaded (${messageOf(error)})`;
    throw fileError(path, cause, "It must be an ES module; try it with node.");
  } finally {
    clearTimeout(timer);
    await worker.terminate();
  }
}
