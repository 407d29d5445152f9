import {
  accessSync,
  appendFileSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { fileError } from "../core/errors.js";
import { withFile } from "./file-errors.js";
import { onInterrupt } from "./interrupt.js";

const MAX_LINKS = 40;

/**
 * Gathers files in a hidden folder and renames them into place together, so that a failure or Ctrl-C changes nothing.
 */
export class StagedFolder {
  private staging: { path: string; release(): void } | undefined;
  private readonly names = new Set<string>();

  /** Fails at once if the folder cannot be written, before any work is spent. */
  constructor(readonly path: string) {
    withFile(path, () => {
      mkdirSync(path, { recursive: true });
      accessSync(path, constants.W_OK);
    });
  }

  /** Where to write a file that `commit` will not move. */
  scratch(name: string): string {
    if (!this.staging) {
      const release = onInterrupt(() => this.remove());
      this.staging = { path: withFile(this.path, () => mkdtempSync(join(this.path, ".partial-"))), release };
    }
    const path = join(this.staging.path, name);
    withFile(join(this.path, name), () => mkdirSync(dirname(path), { recursive: true }));
    return path;
  }

  write(name: string, content: string | Uint8Array): void {
    withFile(join(this.path, name), () => writeFileSync(this.scratch(name), content));
    this.names.add(name);
  }

  writeAll(files: Record<string, string>, prefix = ""): void {
    for (const [name, content] of Object.entries(files)) this.write(prefix + name, content);
  }

  commit(): void {
    for (const name of this.names) {
      const target = join(this.path, name);
      withFile(target, () => {
        mkdirSync(dirname(target), { recursive: true });
        renameSync(this.scratch(name), target);
      });
    }
    this.names.clear();
  }

  async close(): Promise<void> {
    this.remove();
    // A Ctrl-C that came meanwhile is delivered before its handler goes.
    await setImmediate();
    this.staging?.release();
  }

  private remove(): void {
    if (this.staging) rmSync(this.staging.path, { recursive: true, force: true });
  }
}

/** Commits what `fill` wrote if it succeeds, and discards it if not. */
export async function writeFolder<T>(path: string, fill: (folder: StagedFolder) => T | Promise<T>): Promise<T> {
  const folder = new StagedFolder(path);
  try {
    const result = await fill(folder);
    folder.commit();
    return result;
  } finally {
    await folder.close();
  }
}

/** Where a path leads through any symbolic links, even if nothing is there yet. */
function linkTarget(path: string, hops = 0): string {
  if (existsSync(path)) return realpathSync(path);
  const folder = dirname(path);
  if (!existsSync(folder) || !lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return resolve(path);
  if (hops > MAX_LINKS) throw fileError(path, "it is a loop of symbolic links", "Name a file.");
  return linkTarget(resolve(realpathSync(folder), readlinkSync(path)), hops + 1);
}

export function isSameFile(a: string, b: string): boolean {
  return withFile(a, () => linkTarget(a) === linkTarget(b));
}

/** Replaces the file that `path` leads to. A pipe or a device, such as /dev/stdout, is written to instead. */
export async function writeWhole(path: string, content: string): Promise<void> {
  if (existsSync(path) && !statSync(path).isFile()) return withFile(path, () => appendFileSync(path, content));
  const target = withFile(path, () => linkTarget(path));
  await writeFolder(dirname(target), (folder) => folder.write(basename(target), content));
}
