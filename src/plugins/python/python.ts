import { resolve } from "node:path";
import * as z from "zod";
import { seconds } from "../../algorithms/params.js";
import type { DetectorInput, StageInput } from "../../algorithms/stage.js";
import { openFile } from "../../formats/file.js";
import { type FunctionOptions, type FunctionSlot, functionStages } from "../function-stages.js";
import { userParams } from "../params.js";
import { PythonHost } from "./host.js";

const DEFAULT_TIMEOUT_S = 60;

/** This thread's processes, by file: two files may each have a helper of the same name. */
const hosts = new Map<string, PythonHost>();

function requestOf(
  slot: FunctionSlot,
  input: StageInput & Partial<DetectorInput>,
  { params }: FunctionOptions,
): Buffer {
  const { samples, fs, extraPpg = [], accel = [], windows } = input;
  const channels = [samples, ...extraPpg, ...accel];
  const head = { slot, fs, params, windows, extraPpg: extraPpg.length, lengths: channels.map(({ length }) => length) };
  const bytes = channels.map((channel) => new Uint8Array(channel.buffer, channel.byteOffset, channel.byteLength));
  return Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), ...bytes]);
}

async function call(slot: FunctionSlot, input: StageInput, options: FunctionOptions): Promise<unknown> {
  const { path, timeoutS } = options;
  const host = hosts.get(resolve(path)) ?? new PythonHost(path);
  hosts.set(resolve(path), host);
  const { result, unused = [] } = await host.call(requestOf(slot, input, options), timeoutS);
  if (unused.length > 0)
    input.warn(`${path}: ${slot} does not declare params, so it did not get ${unused.join(", ")}.`);
  if (slot !== "detector") return result;
  if (result === null) throw new Error(`${path}: detector returned None. Return the beats' times in seconds`);
  return Array.isArray(result) ? { beats: result } : result;
}

export const pythonStages = functionStages(
  "Python file",
  {
    path: z.string().min(1).describe("The Python file, from the config's folder"),
    params: userParams("Passed to a function that declares `params`, or each to an argument of its name"),
    timeoutS: seconds(DEFAULT_TIMEOUT_S, "Time allowed for one call", 86_400),
  },
  call,
);

/** The stages that a file defines. One that cannot be run passes for a detector, so that each record says why. */
export async function pythonFunctions(path: string): Promise<string[]> {
  openFile(path);
  const host = new PythonHost(path, "names");
  try {
    return (await host.call("", DEFAULT_TIMEOUT_S)).result as string[];
  } catch {
    return ["detector"];
  } finally {
    await host.close();
  }
}

/** Ends this thread's Python processes. A later call starts a new one. */
export async function closePython(): Promise<void> {
  await Promise.all([...hosts.values()].map((host) => host.close()));
}
