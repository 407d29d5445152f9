import { InputError } from "../core/errors.js";
import { readWfdbHeader } from "../formats/wfdb/header.js";

/** The patient whom a header's comments name, as MIMIC PERform's do. */
export function subjectInHeader(path: string): string | undefined {
  try {
    return /<Original Subject ID>:[ \t]*([^\s<]+)/i.exec(readWfdbHeader(path).comments.join("\n"))?.[1];
  } catch (error) {
    // A damaged header fails its own record, when that is loaded.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
