import { fileError } from "../../core/errors.js";
import { GET_AGAIN } from "../../formats/file.js";

import type { Dataset, RecordSource } from "../dataset.js";

/**
 * Builds `reads` and `group` from one pattern for each role of file, whose groups make up the record's id: of two
 * digits at least, if it is a number. `label` gives a record its subject and group.
 */
export function filesByRole(
  patterns: Record<string, RegExp>,
  label?: (source: RecordSource) => Pick<RecordSource, "subject" | "group">,
): Pick<Dataset, "reads" | "group"> {
  const identify = (path: string): { role: string; id: string } | undefined => {
    const forward = `/${path.replaceAll("\\", "/")}`;
    for (const [role, pattern] of Object.entries(patterns)) {
      const match = forward.includes("/__MACOSX/") ? null : pattern.exec(forward);
      if (match) return { role, id: match.slice(1).filter(Boolean).join("").padStart(2, "0") };
    }
    return undefined;
  };
  return {
    reads: (path) => identify(path) !== undefined,
    group(paths: readonly string[]): RecordSource[] {
      const records = new Map<string, RecordSource>();
      for (const path of paths) {
        const found = identify(path);
        if (!found) continue;
        if (!records.has(found.id)) records.set(found.id, { id: found.id, files: {} });
        records.get(found.id)!.files[found.role] ??= path;
      }
      return [...records.values()]
        .map((source) => ({ ...source, ...label?.(source) }))
        .sort((a, b) => (a.id < b.id ? -1 : 1));
    },
  };
}

/** The record's file of a role; `name` says what is missing if there is none. */
export function fileOf(source: RecordSource, role: string, name: string): string {
  const path = source.files[role];
  if (path === undefined) throw fileError(name, "the file is missing", GET_AGAIN);
  return path;
}

/** A file cut at the end of a line looks whole; only its companion shows that it is not. */
export function checkReaches(path: string, endS: number, expectedS: number): void {
  if (endS >= expectedS - 2) return;
  throw fileError(path, `it is cut short: it ends at ${endS.toFixed(0)} s of ${expectedS.toFixed(0)} s`, GET_AGAIN);
}
