import { pathToFileURL } from "node:url";
import * as z from "zod";
import { limits, seconds } from "../algorithms/params.js";
import { type Detection, type DetectorInput, defineStage, type Params, type StageInput } from "../algorithms/stage.js";
import { messageOf } from "../core/errors.js";
import { durationS } from "../core/signal.js";
import { checkDetection } from "./detection.js";

const shared = {
  path: z.string().min(1).describe("The JavaScript file, from the config's folder"),
  params: z.record(z.string(), z.json()).default({}).describe("Passed to the function as its second argument"),
  timeoutS: seconds(60, "Time allowed for one record", 86_400),
};

/** Other configs read the same arrays, so the user's function gets copies. */
async function call(
  name: string,
  input: StageInput,
  { path, params }: { path: string; params: Params },
): Promise<unknown> {
  const exported: unknown = (await import(pathToFileURL(path).href))[name];
  if (typeof exported !== "function") throw new Error(`${path} does not export a function named "${name}"`);
  const copies = Object.entries(input).map(([key, value]) => [
    key,
    typeof value === "function" ? value : structuredClone(value),
  ]);
  try {
    return await exported(Object.fromEntries(copies), structuredClone(params));
  } catch (error) {
    const line = (error as Error)?.stack?.split(`${pathToFileURL(path).href}:`)[1]?.split(":")[0];
    throw new Error(`${path}${line ? `:${line}` : ""}: ${messageOf(error)}`);
  }
}

export const moduleFilter = defineStage({
  description: "The function `filter` of your JavaScript module",
  params: z.strictObject(shared),
  async run(input: StageInput, params): Promise<Float64Array> {
    const output = await call("filter", input, params);
    const samples = Array.isArray(output) || ArrayBuffer.isView(output) ? [...(output as number[])] : [];
    if (samples.length !== input.samples.length || !samples.every(Number.isFinite)) {
      throw new Error(`${params.path}: filter must return ${input.samples.length} finite numbers, one for each sample`);
    }
    return new Float64Array(samples);
  },
});

export const moduleSqi = defineStage({
  description: "The function `sqi` of your JavaScript module",
  params: z.strictObject({ ...limits(0, null), ...shared }),
  async run(input: StageInput, params): Promise<number> {
    const value = await call("sqi", input, params);
    if (typeof value !== "number") throw new Error(`${params.path}: sqi must return a number, not ${typeof value}`);
    return value;
  },
});

export const moduleDetector = defineStage({
  description: "The function `detector` of your JavaScript module",
  params: z.strictObject(shared),
  run: async (input: DetectorInput, params): Promise<Detection> =>
    checkDetection(await call("detector", input, params), durationS({ ppg: input.samples, fs: input.fs }), params.path),
});
