// The ppg-beats toolbox saves a dataset as one MAT file, in which each element of `data` is a record.
import { statSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { openFile } from "../../formats/file.js";
import { type MatElement, type MatFile, openMatFile } from "../../formats/mat/mat.js";
import { withFile } from "../../system/file-errors.js";
import type { RecordSource } from "../dataset.js";
import { checkCount } from "./found-dataset.js";

const VARIABLE = "data";
const MAX_BYTES = 20_000_000_000;

let lastOpened: { stamp: string; file: Promise<MatFile> } | undefined;

/** Opening may unpack the whole file, so the last one is kept for its other records. */
function openCollection(path: string): Promise<MatFile> {
  const { size, mtimeMs } = withFile(path, () => statSync(path));
  const stamp = `${size} ${mtimeMs} ${path}`;
  if (lastOpened?.stamp !== stamp) lastOpened = { stamp, file: openMatFile(openFile(path, MAX_BYTES)) };
  return lastOpened.file;
}

/** Counted from 0. */
export async function elementOf(path: string, index: number): Promise<MatElement> {
  return (await openCollection(path)).element(VARIABLE, index);
}

export const scalarOf = (element: MatElement, name: string): number | undefined => element.numbers(name)?.[0]?.[0];

function labelsOf(element: MatElement): Pick<RecordSource, "subject" | "group"> {
  const label = (name: string): string | undefined => element.text(name)?.trim() || scalarOf(element, name)?.toString();
  const afStatus = scalarOf(element, "fix.af_status");
  const subject = label("fix.subj_id") ?? label("fix.subj_name");
  const group = label("fix.group") ?? (afStatus === undefined ? undefined : afStatus ? "af" : "sinus");
  return { ...(subject && { subject }), ...(group && { group }) };
}

/** Records that are numbered from 1, as MATLAB numbers the elements; undefined if the file is no collection. */
export async function collectionRecords(path: string): Promise<RecordSource[] | undefined> {
  const count = (await (await openCollection(path)).count(VARIABLE)) ?? 0;
  checkCount(path, count);
  const records: RecordSource[] = [];
  let fits = false;
  for (let index = 0; index < count; index++) {
    const id = String(index + 1).padStart(Math.max(2, String(count).length), "0");
    const source = { id, files: { collection: path }, options: { index } };
    try {
      const element = await elementOf(path, index);
      fits ||= element.names.includes("ppg.v") && element.names.some((name) => /^e[ck]g\./.test(name));
      records.push({ ...source, ...labelsOf(element) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // It fails alone, when it is loaded.
      records.push(source);
    }
  }
  return fits ? records : undefined;
}
