import { basename } from "node:path";
import { InputError } from "../core/errors.js";
import { readWfdbHeader } from "../formats/wfdb/header.js";

/** In the comments of MIMIC PERform and of MIMIC-IV, and in the name of a matched MIMIC-III record. */
const IN_COMMENT = /^(?:<Original Subject ID>:|subject_id )[ \t]*([^\s<]+)/im;
const IN_NAME = /^(p\d{6})-\d{4}-/;

/** The patient whom a WFDB header names, if it does. */
export function subjectInHeader(path: string): string | undefined {
  try {
    return (IN_COMMENT.exec(readWfdbHeader(path).comments.join("\n")) ?? IN_NAME.exec(basename(path)))?.[1];
  } catch (error) {
    // A damaged header fails its own record, when that is loaded.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
