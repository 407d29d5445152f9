import "./register.js";
import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve } from "node:path";
import { type Config, filterChain, type StageConfig, stagesOf } from "../algorithms/config/config.js";
import { isModulePath } from "../algorithms/config/edit.js";
import { presetConfig, resolveConfig } from "../algorithms/config/resolve.js";
import { fileError } from "../core/errors.js";
import { readJson } from "../formats/text.js";
import { exportedFunctions } from "./exports.js";

const PATH_KEYS: Record<string, string> = { module: "path", command: "cwd" };
const MODULE_SLOTS = ["filter", "sqi", "detector"] as const;

/**
 * Rewrites the paths in a config to lead from `folder`. They stay relative, so that a report holds no absolute path.
 */
function withPathsFrom(config: Config, folder: string, locate: (path: string) => string): Config {
  const copy = structuredClone(config);
  for (const stage of stagesOf(copy)) {
    const key = PATH_KEYS[stage.type];
    if (key) stage[key] = relative(folder, locate(stage[key] as string)).replaceAll("\\", "/") || ".";
  }
  return copy;
}

/** The config as it must be written in a file in `folder`. */
export function configForFolder(config: Config, folder: string): Config {
  return withPathsFrom(config, folder, (path) => resolve(path));
}

async function moduleConfig(path: string): Promise<Config> {
  const exported = await exportedFunctions(path);
  const slots = MODULE_SLOTS.filter((slot) => exported.includes(slot));
  if (slots.length === 0) {
    throw fileError(path, "it exports no function named detector, filter or sqi", "Export one of them.");
  }
  const stages = Object.fromEntries(slots.map((slot) => [slot, { type: "module", path }]));
  return resolveConfig({ ...(slots.includes("detector") ? {} : { extends: "erma" }), ...stages }, path, stem(path));
}

const stem = (path: string): string => basename(path).replace(/\.[^.]*$/, "");

/** A preset by its name, a JSON config, or a JavaScript module. A file may run code: load only what you trust. */
export async function loadConfig(nameOrPath: string): Promise<Config> {
  if (isModulePath(nameOrPath)) return configForFolder(await moduleConfig(nameOrPath), ".");
  if (/\.py$/i.test(nameOrPath)) {
    throw fileError(
      nameOrPath,
      "a program needs a config",
      `Save {"command": ["python3", "${basename(nameOrPath)}"]} as JSON beside it, and give that.`,
    );
  }
  if (!/[./\\]/.test(nameOrPath)) return presetConfig(nameOrPath);
  const config = resolveConfig(readJson(nameOrPath), nameOrPath, stem(nameOrPath));
  // A config copied out of a report has paths from the working folder, so that is tried second.
  return withPathsFrom(config, ".", (path) => {
    const beside = resolve(dirname(nameOrPath), path);
    return isAbsolute(path) || existsSync(beside) || !existsSync(path) ? beside : resolve(path);
  });
}

/** Refuses, before any data is read, a module that cannot be loaded or lacks its function, and a missing folder. */
export async function checkUserCode(configs: readonly Config[]): Promise<void> {
  const known = new Map<string, string[]>();
  for (const config of configs) {
    const { cwd } = config.detector;
    if (typeof cwd === "string" && !existsSync(cwd)) {
      throw fileError(cwd, "there is no such folder", 'Check "cwd" in the config.');
    }
    for (const slot of MODULE_SLOTS) {
      const stages: StageConfig[] = slot === "filter" ? filterChain(config) : [config[slot]];
      for (const path of stages.filter(({ type }) => type === "module").map((stage) => stage.path as string)) {
        if (!known.has(path)) known.set(path, await exportedFunctions(path));
        if (!known.get(path)!.includes(slot)) {
          throw fileError(path, `it exports no function named ${slot}`, "Export one.");
        }
      }
    }
  }
}
