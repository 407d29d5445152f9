import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileError, InputError } from "../../core/errors.js";
import { withFile } from "../../system/file-errors.js";

const MAX_ENTRIES = 100_000;
const MAX_DEPTH = 8;

export interface Walk {
  files: string[];
  /** Why an entry was not followed, by its path. */
  unread: Map<string, string>;
}

/** Every visible file below `root`, in one order on every system. A file that links make appear twice counts once. */
export function walk(root: string): Walk {
  const found: Walk = { files: [], unread: new Map() };
  const seen = new Set<string>();
  const folders = [{ folder: root, depth: 0 }];
  let entries = 0;

  const visit = (path: string, depth: number): string | undefined => {
    const [real, stats] = [realpathSync.native(path), statSync(path)];
    if (seen.has(real)) return "it is the same as another entry, through a link";
    seen.add(real);
    if (stats.isFile()) found.files.push(path);
    else if (!stats.isDirectory()) return "it is not an ordinary file";
    else if (depth >= MAX_DEPTH) return `it is more than ${MAX_DEPTH} folders deep`;
    else folders.push({ folder: path, depth: depth + 1 });
    return undefined;
  };
  const attempt = (path: string, step: () => string | undefined): void => {
    try {
      const reason = withFile(path, step);
      if (reason) found.unread.set(path, reason);
    } catch (error) {
      if (!(error instanceof InputError) || path === root) throw error;
      found.unread.set(path, error.message);
    }
  };

  seen.add(realpathSync.native(root));
  for (const { folder, depth } of folders) {
    let names: string[] = [];
    attempt(folder, () => {
      names = readdirSync(folder).filter((name) => !/^(\.|node_modules$|__MACOSX$)/.test(name));
      return undefined;
    });
    entries += names.length;
    if (entries > MAX_ENTRIES) {
      throw fileError(root, `it holds more than the limit of ${MAX_ENTRIES} files`, "Name one of its subfolders.");
    }
    for (const path of names.sort().map((name) => join(folder, name))) attempt(path, () => visit(path, depth));
  }
  return found;
}
