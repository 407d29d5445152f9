import { existsSync, lstatSync, realpathSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { fileError } from "../core/errors.js";
import { lookUp } from "../core/names.js";
import { MAKE_BASELINE, RUN_GATE, STARTERS, starterFiles } from "../plugins/starters.js";
import { withFile } from "../system/file-errors.js";
import { packageFile } from "../system/package.js";
import { writeFolder } from "../system/staged-folder.js";
import type { Handle } from "./flags.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { tell, tellWritten } from "./output.js";

const IGNORE_FILE = ".gitignore";

/** A path as one word of a shell command. */
function shellWord(path: string): string {
  const text = path.startsWith("-") ? `./${path}` : path;
  if (/^[\w./:@+-]+$/.test(text)) return text;
  return process.platform === "win32" ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
}

function isInstalledAbove(folder: string): boolean {
  if (existsSync(join(folder, "node_modules/.bin/ppg-eval"))) return true;
  return folder !== dirname(folder) && isInstalledAbove(dirname(folder));
}

/** How to call this very ppg-eval from `folder`. Where it is not installed, npx would ask the registry for another. */
function commandFrom(folder: string, io: Io): string {
  if (isInstalledAbove(realpathSync(folder))) return "npx ppg-eval";
  const called = process.argv[1] ?? "";
  const isGlobal = (io.env.PATH ?? "").split(delimiter).includes(dirname(called)) && !called.includes("node_modules");
  return isGlobal ? basename(called) : `node ${shellWord(packageFile("bin/ppg-eval.js"))}`;
}

/** A link that leads nowhere is in the way too. */
const isTaken = (path: string): boolean =>
  withFile(path, () => lstatSync(path, { throwIfNoEntry: false })) !== undefined;

async function init([language = "", folder = "."]: string[], _: object, io: Io): Promise<ExitCode> {
  const starter = lookUp("language", language, STARTERS);
  const files = starterFiles(starter);
  const taken = Object.keys(files).filter((name) => isTaken(join(folder, name)));
  const inTheWay = taken.find((name) => name !== IGNORE_FILE);
  if (inTheWay) {
    const cure = `Nothing was written. Name a new folder, as in "ppg-eval init ${language} my-method".`;
    throw fileError(join(folder, inTheWay), "it exists already", cure);
  }
  if (taken.length > 0) {
    tell(
      io,
      `${join(folder, IGNORE_FILE)} is left as it is. Add to it: ${files[IGNORE_FILE]!.trim().replaceAll("\n", " ")}`,
    );
    delete files[IGNORE_FILE];
  }
  await writeFolder(folder, (staged) => staged.writeAll(files));
  tellWritten(io, folder, Object.keys(files));

  const ppgEval = commandFrom(folder, io);
  const enter = resolve(folder) === resolve(".") ? [] : [`cd ${shellWord(folder)}`];
  const indented = (commands: string[]): string => commands.map((command) => `  ${command}\n`).join("");
  io.stdout.write(
    "Score it on CapnoBase, which is fetched if it is not on disk, and keep the report as the baseline:\n" +
      indented([...enter, ...starter.build, `${ppgEval} ${MAKE_BASELINE}`]) +
      `Then change ${basename(starter.files[0]!)}, and see whether it got worse:\n` +
      indented([...starter.build, `${ppgEval} ${RUN_GATE}`]),
  );
  return EXIT.done;
}

export function define(command: Command, handle: Handle): void {
  handle(command, init);
}
