import { basename } from "node:path";
import { readWfdbHeader } from "../formats/wfdb/header.js";
import { ifReadable } from "./if-readable.js";

/** In the comments of MIMIC PERform and of MIMIC-IV, and in the name of a matched MIMIC-III record. */
const IN_COMMENT = /^(?:<Original Subject ID>:|subject_id )[ \t]*([^\s<]+)/im;
const IN_NAME = /^(p\d{6})-\d{4}-/;

/** The patient whom a WFDB header names, if it does. */
export function subjectInHeader(path: string): string | undefined {
  // A damaged header fails its own record, when that is loaded.
  const comments = ifReadable(() => readWfdbHeader(path).comments);
  return comments && (IN_COMMENT.exec(comments.join("\n")) ?? IN_NAME.exec(basename(path)))?.[1];
}
