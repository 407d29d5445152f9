import * as z from "zod";
import { InputError } from "../../core/errors.js";
import { describeUnknown, lookUp } from "../../core/names.js";
import { validate } from "../../core/validate.js";
import { commandLine } from "../params.js";
import { PRESETS, type PublishedFigure } from "../presets.js";
import { type Slot, STAGES } from "../registry.js";
import {
  type Config,
  type ConfigInput,
  computationKey,
  type StageConfig,
  type StageInputConfig,
  windowSchema,
} from "./config.js";

const stageInput = z.union([z.string(), z.looseObject({ type: z.string().optional() })], {
  error: 'expected a stage such as {"type": "none"}',
});

/** The outer shape of a config. What is inside each slot is checked against its own stage. */
export const configFileSchema = z.strictObject({
  $schema: z.string().optional(),
  formatVersion: z.literal(1, "this release reads configs of format 1; upgrade ppg-eval").optional(),
  name: z.string().min(1).max(500).optional().describe("The method's label in reports; by default the file's name"),
  description: z.string().optional(),
  extends: z.string().optional().describe("A preset to start from"),
  window: z.looseObject({}).optional(),
  filter: z
    .union([stageInput, z.array(stageInput).min(1)], { error: "expected a filter or a list of them" })
    .optional(),
  sqi: stageInput.optional(),
  detector: stageInput.optional(),
  intervals: stageInput.optional(),
  command: commandLine.optional(),
  params: z.looseObject({}).optional().describe("Passed to the command beside the samples"),
  timeoutS: z.number().optional().describe("Time allowed for one run of the command (s)"),
});

/** A stage of the base's type, or of none stated, changes the base's parameters; one of another type starts afresh. */
export function resolveStage(
  slot: Slot,
  input: StageInputConfig | undefined,
  base: StageConfig | undefined,
  source: string,
  path: string[] = [slot],
): StageConfig {
  const given = typeof input === "string" ? { type: input } : input;
  const inherited = given?.type === undefined || given.type === base?.type ? base : undefined;
  const { type, ...params } = { ...inherited, ...given };
  const types = Object.keys(STAGES[slot]);
  if (type === undefined) {
    throw new InputError(`${source}: ${path.join(".")} needs a "type", one of ${types.join(", ")}.`);
  }
  if (!types.includes(type)) throw new InputError(`${source}: ${describeUnknown(slot, type, types)}`);
  const filled = validate(STAGES[slot][type]!.params, params, source, path);
  if (typeof filled.min === "number" && typeof filled.max === "number" && filled.min > filled.max) {
    throw new InputError(`${source}: ${path.join(".")}: min is above max, so no window could pass.`);
  }
  return { type, ...filled };
}

function resolveFilter(input: ConfigInput["filter"], base: Config["filter"], source: string): Config["filter"] {
  if (input === undefined) return base;
  if (!Array.isArray(input)) return resolveStage("filter", input, Array.isArray(base) ? undefined : base, source);
  const chain = input.map((stage, i) => resolveStage("filter", stage, undefined, source, ["filter", String(i)]));
  return chain.length === 1 ? chain[0]! : chain;
}

/** Checks a config and fills in every default. `source` names it in errors. */
export function resolveConfig(value: unknown, source = "config", defaultName = "custom"): Config {
  const input = validate(configFileSchema, value, source) as ConfigInput;
  const { command, timeoutS, params } = input;
  if (command ? input.detector : (timeoutS ?? params) !== undefined) {
    throw new InputError(`${source}: give either "command", with its "params" and "timeoutS", or "detector".`);
  }
  if (input.extends !== undefined && !Object.hasOwn(PRESETS, input.extends)) {
    throw new InputError(`${source}: extends: ${describeUnknown("preset", input.extends, Object.keys(PRESETS))}`);
  }
  const base = input.extends === undefined ? undefined : presetConfig(input.extends);
  const none = { type: "none" };
  const detector = command ? { type: "command", command, timeoutS, params } : input.detector;
  if (!detector && !base) throw new InputError(`${source}: a config needs "extends", "detector" or "command".`);
  return {
    name: input.name ?? defaultName,
    window: validate(windowSchema, { ...base?.window, ...input.window }, source, ["window"]),
    filter: resolveFilter(input.filter, base?.filter ?? none, source),
    sqi: resolveStage("sqi", input.sqi, base?.sqi ?? none, source),
    detector: resolveStage("detector", detector, base?.detector, source),
    intervals: resolveStage("intervals", input.intervals, base?.intervals ?? none, source),
  };
}

export function presetConfig(name: string): Config {
  return resolveConfig(lookUp("algorithm", name, PRESETS).config, name, name);
}

let publishedByKey: Map<string, PublishedFigure[]> | undefined;

/** A paper's figures belong only to its method unchanged, under whatever name it runs. */
export function publishedFigures(config: Config): PublishedFigure[] {
  publishedByKey ??= new Map(
    Object.entries(PRESETS).map(([name, preset]) => [computationKey(presetConfig(name)), preset.published]),
  );
  return publishedByKey.get(computationKey(config)) ?? [];
}
