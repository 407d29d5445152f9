import { type Dirent, existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileError, InputError } from "../core/errors.js";
import { unknownName } from "../core/names.js";
import type { OpenDataset, RecordSource } from "./dataset.js";
import { DATASETS, SYNTHETIC } from "./registry.js";
import { SYNTHETIC_RECORDS } from "./simulated/synthetic.js";
import { openManifest } from "./study/manifest.js";

export const DEFAULT_DATA_DIR = "datasets";
const MAX_DEPTH = 8;

/**
 * Every file below `folder`, shallow ones first. Hidden entries are passed over, so an unfinished import is never seen.
 */
export function filesBelow(folder: string, depth = 0): string[] {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
  return entries
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .sort((a, b) => Number(b.isFile()) - Number(a.isFile()) || (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      const isFolder =
        entry.isDirectory() || (entry.isSymbolicLink() && existsSync(path) && statSync(path).isDirectory());
      return isFolder ? (depth < MAX_DEPTH ? filesBelow(path, depth + 1) : []) : path;
    });
}

/** The records of a public dataset in `dataDir`'s folder of that name, or failing that anywhere in `dataDir`. */
export function findRecords(name: string, dataDir: string): RecordSource[] {
  const inFolder = (folder: string): RecordSource[] => DATASETS[name]!.group(filesBelow(resolve(folder)));
  const own = inFolder(join(dataDir, name));
  return own.length > 0 ? own : inFolder(dataDir);
}

/** How many records a whole copy has: of a dataset published in sets, a whole copy of the sets that were found. */
export function expectedRecords(name: string, found: readonly RecordSource[]): number {
  const { records, sets = {} } = DATASETS[name]!;
  const present = Object.entries(sets).filter(([set]) => found.some(({ group }) => group === set));
  return present.reduce((sum, [, count]) => sum + count, 0) || records;
}

/** Quotes a word for a shell, in a command that is shown to the user. */
function shellWord(word: string): string {
  return /^[\w@%+=:,./\\-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function fetchCommand(name: string, dataDir: string): string {
  const from = DATASETS[name]!.publisher ? "" : " --from YOUR_COPY.zip";
  return `ppg-eval datasets fetch ${name}${from}${dataDir === DEFAULT_DATA_DIR ? "" : ` --data-dir ${shellWord(dataDir)}`}`;
}

export class MissingData extends InputError {
  constructor(
    readonly dataset: string,
    dataDir: string,
  ) {
    super(
      `no ${dataset} records were found in ${resolve(dataDir, dataset)} or ${resolve(dataDir)}. To get them, run:\n` +
        `  ${fetchCommand(dataset, dataDir)}\nIf they are elsewhere, give --data-dir or set PPG_EVAL_DATA.`,
    );
  }
}

/** Finds a built-in dataset by its name, or a user's by the path of its manifest. */
export function openDataset(name: string, dataDir: string = DEFAULT_DATA_DIR): OpenDataset {
  if (/\.json$/i.test(name)) return openManifest(name);
  if (name === SYNTHETIC) {
    const records = Object.keys(SYNTHETIC_RECORDS)
      .sort()
      .map((id) => ({ id, files: {} }));
    return { name, loader: name, expectedRecords: records.length, simulated: true, records };
  }
  if (/[./]/.test(name) && existsSync(name)) {
    throw fileError(
      name,
      "it is not a dataset's name or a JSON manifest",
      'For one recording use "ppg-eval analyze"; for a folder of public data, --data-dir.',
    );
  }
  if (!Object.hasOwn(DATASETS, name)) throw unknownName("dataset", name, [SYNTHETIC, ...Object.keys(DATASETS)]);
  const records = findRecords(name, dataDir);
  if (records.length === 0) throw new MissingData(name, dataDir);
  return { name, loader: name, expectedRecords: expectedRecords(name, records), simulated: false, records };
}
