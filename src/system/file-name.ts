import { createHash } from "node:crypto";
import { basename } from "node:path";

const MAX_LENGTH = 80;

/** A name as one safe part of a path. If it had to be changed, a digest keeps it apart from its like. */
export function fileName(name: string): string {
  const safe = name
    .replace(/[^\p{L}\p{N} _.,+=@[\]()-]/gu, "_")
    .replace(/^[. ]|[. ]$/g, "_")
    .slice(0, MAX_LENGTH);
  return safe === name ? name : `${safe}-${createHash("sha256").update(name).digest("hex").slice(0, 8)}`;
}

/** A file's name without its folder or extension. */
export const stem = (path: string): string => basename(path).replace(/\.[^.]*$/, "");
