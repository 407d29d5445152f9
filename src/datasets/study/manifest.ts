import { existsSync } from "node:fs";
import { basename, dirname, resolve, sep } from "node:path";
import { fileError, InputError } from "../../core/errors.js";
import { groupBy } from "../../core/group-by.js";
import { validate } from "../../core/validate.js";
import { readJson } from "../../formats/text.js";
import { stem } from "../../system/file-name.js";
import type { OpenDataset, RecordSource } from "../dataset.js";
import { filledIn, isPattern, type Match, matchesOf } from "./patterns.js";
import {
  fileIn,
  type ManifestEntry,
  manifestSchema,
  REFERENCE_KEYS,
  SOURCE_KEYS,
  type WrittenEntry,
} from "./schema.js";

export { manifestSchema };

/** A record whose id is not yet settled. */
interface Draft extends Omit<RecordSource, "id"> {
  /** The likeliest first. */
  ids: string[];
}

const isPart = ({ fromS, toS }: WrittenEntry): boolean => fromS !== undefined || toS !== undefined;
const isNamedByFile = (entry: WrittenEntry): boolean => entry.id === undefined || isPart(entry);
const hasReference = (entry: WrittenEntry): boolean => REFERENCE_KEYS.some((key) => entry[key] !== undefined);

/** A record that names a reference of its own takes none from the top. */
function withDefaults(written: WrittenEntry, { fs, ...top }: WrittenEntry, where: string): ManifestEntry {
  if (hasReference(written)) for (const key of REFERENCE_KEYS) delete top[key];
  const { file, ...entry } = { defaultFs: fs, ...top, ...written };
  const fault = (cause: string): InputError => new InputError(`${where}: ${cause}.`);
  if (file === undefined) throw fault('needs a "file"');
  if (!hasReference(entry)) throw fault('needs a reference: "beats", "intervals", "rates" or "ecg"');
  if (entry.toS !== undefined && entry.toS <= (entry.fromS ?? 0)) throw fault('"toS" must be later than "fromS"');
  return { file, ...entry };
}

/** With stars beyond those of the recording, a path must name one file; otherwise its record fails on loading. */
function pathFrom(folder: string, filled: string): string {
  const found = isPattern(folder, filled) ? matchesOf(folder, filled) : [];
  return found.length === 1 ? found[0]!.path : resolve(folder, filled);
}

/** From the manifest's folder, or failing that from the folder of a pattern's match. */
function pathFor(folder: string, given: string, { path, stars }: Match): string {
  const usual = pathFrom(folder, filledIn(given, stars));
  if (stars.length === 0 || existsSync(usual)) return usual;
  const beside = pathFrom(dirname(path), filledIn(given, stars));
  return existsSync(beside) ? beside : usual;
}

/** What tells a file from others of its name, as "P02" does in "P02/PPG.csv". */
function ownSteps(path: string, byStem: ReadonlyMap<string, readonly string[][]>): string[] {
  const namesakes = byStem.get(stem(path)) ?? [];
  return path.split(sep).filter((step, i) => namesakes.some((steps) => steps[i] !== step));
}

function draftOf(folder: string, entry: ManifestEntry, match: Match): Draft {
  const others = SOURCE_KEYS.flatMap((key) => {
    const given = fileIn(entry[key]);
    return given === undefined ? [] : [[key, pathFor(folder, given, match)]];
  });
  const filled = (text?: string | number): string | undefined =>
    text === undefined ? undefined : filledIn(String(text), match.stars);
  const names = match.names.map((name) => (name === basename(match.path) ? stem(name) : name));
  const name = names.join("-") || stem(match.path);
  const group = filled(entry.group);
  // The parts of one file are of one person, whether or not the manifest says so.
  const subject = filled(entry.subject) ?? (isPart(entry) || names.length > 0 ? name : undefined);
  const [grouped, fromS] = [group === undefined ? [] : [`${name}-${group}`], entry.fromS ?? 0];
  const ids = isPart(entry) ? [...grouped, `${grouped[0] ?? name}-${fromS}`] : [name, ...grouped];
  return {
    ids: entry.id === undefined ? ids : [filledIn(entry.id, match.stars)],
    ...(subject !== undefined && { subject }),
    ...(group !== undefined && { group }),
    files: { ppg: match.path, ...Object.fromEntries(others) },
    options: entry,
  };
}

/** `named` has the steps to each file after which a record or a subject is named, by its stem. */
function draftsOf(
  folder: string,
  entry: ManifestEntry,
  named: ReadonlyMap<string, string[][]>,
  where: string,
): Draft[] {
  if (!isPattern(folder, entry.file)) {
    const path = resolve(folder, entry.file);
    return [draftOf(folder, entry, { path, stars: [], names: isNamedByFile(entry) ? ownSteps(path, named) : [] })];
  }
  const drafts = matchesOf(folder, entry.file).map((match) => draftOf(folder, entry, match));
  if (drafts.length === 0) {
    const cure = /\.zip[\\/]/i.test(entry.file)
      ? "A pattern does not look into a ZIP archive: unpack it."
      : 'Paths lead from the manifest\'s folder, and a "*" stands for part of one name.';
    throw fileError(where, `no file matches "${entry.file}"`, cure);
  }
  // "*.csv" also matches the "*-rr.csv" that go with the recordings.
  const companions = new Set(drafts.flatMap(({ files }) => Object.values(files).filter((path) => path !== files.ppg)));
  return drafts.filter(({ files }) => !companions.has(files.ppg!));
}

/** Records that would share their likeliest id each take their next. */
function withIds(drafts: readonly Draft[], path: string): RecordSource[] {
  const shared = new Set(groupBy(drafts, ({ ids }) => ids[0]!).flatMap((alike) => (alike.length > 1 ? alike : [])));
  const taken = new Set<string>();
  return drafts.map((draft) => {
    const { ids, ...record } = draft;
    const id = shared.has(draft) ? ids.at(-1)! : ids[0]!;
    if (taken.has(id)) {
      throw fileError(
        path,
        `two records are called "${id}"`,
        'Give each an "id" of its own, with a "*" for a pattern.',
      );
    }
    taken.add(id);
    return { id, ...record };
  });
}

/** A user's own dataset. Its files are opened only when a record is loaded, so one bad file fails one record. */
export function openManifest(path: string): OpenDataset {
  const manifest = validate(manifestSchema, readJson(path), path);
  const { $schema: _, description: __, name = stem(path), records: written = [{}], ...top } = manifest;
  if (!manifest.records && !top.file) throw fileError(path, 'it has no "records"', 'List them, each with a "file".');
  const [folder, where] = [dirname(path), (i: number): string => `${path}: records.${i}`];
  const entries = written.map((entry, i) => withDefaults(entry, top, where(i)));
  const files = [...new Set(entries.filter(isNamedByFile).map(({ file }) => resolve(folder, file)))];
  const named = new Map(groupBy(files, stem).map((alike) => [stem(alike[0]!), alike.map((file) => file.split(sep))]));
  const drafts = entries.flatMap((entry, i) => draftsOf(folder, entry, named, where(i)));
  const records = withIds(drafts, path);
  return { name, loader: "manifest", expectedRecords: records.length, simulated: false, records };
}
