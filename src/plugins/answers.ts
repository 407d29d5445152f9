import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import type { Config } from "../algorithms/config/config.js";
import type { Answers } from "../algorithms/pipeline/assemble.js";
import { type Attempt, estimateFromAnswers, estimateTogether } from "../algorithms/pipeline/estimate.js";
import type { TraceRecorder } from "../algorithms/pipeline/trace.js";
import { defineStage } from "../algorithms/stage.js";
import { fileError, InputError, messageOf } from "../core/errors.js";
import type { Signal } from "../core/signal.js";
import { fileName } from "../system/file-name.js";
import { readBeats, readWindows } from "./answers/read-answers.js";

export const ANSWER_ENDINGS = [".beats.csv", ".hr.csv"] as const;

export const NEEDS_A_RECORD =
  "answers in files belong to named records; use them with run, compare, inspect or analyze";

export const estimates = defineStage({
  description: "Answers that were computed elsewhere: <record>.beats.csv, <record>.hr.csv or both",
  params: z.strictObject({ path: z.string().min(1).describe("The folder that holds them, from the config's folder") }),
  run(): never {
    throw new InputError(`${NEEDS_A_RECORD}.`);
  },
});

/** A recording that is analysed alone has no dataset. */
export interface RecordName {
  dataset?: string;
  id: string;
}

export function answersFolder({ detector }: Config): string | undefined {
  return detector.type === "estimates" ? (detector.path as string) : undefined;
}

function folderFor(folder: string, dataset: string | undefined): string {
  const own = dataset === undefined ? folder : join(folder, fileName(dataset));
  return statSync(own, { throwIfNoEntry: false })?.isDirectory() ? own : folder;
}

function readAnswers(folder: string, { dataset, id }: RecordName, signal: Signal): Answers {
  const stem = join(folderFor(folder, dataset), fileName(id));
  const [beats, rates] = ANSWER_ENDINGS.map((ending) => (existsSync(stem + ending) ? stem + ending : undefined));
  if (!beats && !rates) {
    throw fileError(`${stem}.beats.csv`, `there is no such file, and no ${fileName(id)}.hr.csv`, "Write one of them.");
  }
  return {
    ...(beats ? readBeats(beats, signal) : { beats: [], hasIntervals: false }),
    windows: rates ? readWindows(rates, signal) : [],
  };
}

/** Runs configs of one `sharingKey` on a record, or reads their answers. Only that reading sees the record's name. */
export async function attemptsFor(
  signal: Signal,
  configs: readonly Config[],
  name: RecordName,
  recorder?: TraceRecorder,
): Promise<Attempt[]> {
  const folder = answersFolder(configs[0]!);
  if (folder === undefined) return estimateTogether(signal, configs, recorder);
  try {
    return await estimateFromAnswers(signal, configs, readAnswers(folder, name, signal), recorder);
  } catch (error) {
    return configs.map(() => ({ status: "failed", error: messageOf(error) }));
  }
}

interface NamedRecords {
  name: string;
  records: readonly { id: string }[];
}

function checkOwners(folder: string, datasets: readonly NamedRecords[]): void {
  const owners = new Map<string, string>();
  for (const { name, records } of datasets.filter((dataset) => folderFor(folder, dataset.name) === folder)) {
    for (const { id } of records) {
      const other = owners.get(id);
      if (other !== undefined) {
        const cure = "Put each dataset's answers in a subfolder of its name.";
        throw fileError(folder, `${other} and ${name} both have a record ${id}`, cure);
      }
      owners.set(id, name);
    }
  }
}

/** Refuses a run in which answers would be scored against a signal that they were not made from. */
export function checkAnswers(
  cells: readonly { config: Config; perturbation: unknown }[],
  datasets: readonly NamedRecords[],
): void {
  for (const { config, perturbation } of cells) {
    const folder = answersFolder(config);
    if (folder === undefined) continue;
    if (perturbation) {
      throw new InputError(
        `${config.name}: its answers are read from files, so --perturb cannot degrade the signal that they come from. Leave out one of the two.`,
      );
    }
    checkOwners(folder, datasets);
  }
}
