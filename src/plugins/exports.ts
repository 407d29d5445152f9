import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { fileError, type InputError, messageOf } from "../core/errors.js";
import { openFile } from "../formats/file.js";
import { startScript } from "../system/script-thread.js";
import { lineIn } from "./module.js";

const LOAD_TIMEOUT_MS = 30_000;

const PROBE = `import("node:worker_threads").then(async ({ parentPort, workerData }) => {
  const exported = await import(workerData);
  parentPort.postMessage(Object.keys(exported).filter((name) => typeof exported[name] === "function"));
});`;

const TOP_LEVEL = "Check the code that runs when it is imported.";
/** What Node says of a file that mixes the two kinds of module, or is taken for the wrong one. */
const WRONG_KIND = /in ES module scope|outside a module|Unexpected token 'export'/;

function loadError(path: string, error: unknown): InputError {
  const said = messageOf(error);
  const failed = `it cannot be loaded (${said})`;
  if (WRONG_KIND.test(said))
    return fileError(path, failed, "It must be an ES module: use import and export, and name it .mjs.");
  const { name, code = "" } = (error ?? {}) as NodeJS.ErrnoException;
  if (/MODULE_NOT_FOUND/.test(code)) return fileError(path, failed, "Install what it imports, or correct the path.");
  const line = lineIn(path, error);
  if (name === "SyntaxError" && !line) return fileError(path, failed, "Run it with node to see where.");
  return fileError(path, `it cannot be loaded, as it threw${line ? ` at line ${line}` : ""}: ${said}`, TOP_LEVEL);
}

/** Loads a user's module in a thread of its own, so that one that hangs or exits cannot take this one along. */
export async function exportedFunctions(path: string): Promise<string[]> {
  openFile(path);
  const worker = startScript(PROBE, { workerData: pathToFileURL(path).href, stdout: true });
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(`it did not load within ${LOAD_TIMEOUT_MS / 1000} s`), LOAD_TIMEOUT_MS);
  worker.on("exit", () => stop.abort("it exited while loading"));
  try {
    const [names] = await once(worker, "message", { signal: stop.signal });
    return names;
  } catch (error) {
    if ((error as Error)?.name === "AbortError") throw fileError(path, stop.signal.reason, TOP_LEVEL);
    throw loadError(path, error);
  } finally {
    clearTimeout(timer);
    await worker.terminate();
  }
}
