import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const IS_WINDOWS = process.platform === "win32";

export interface Interpreter {
  command: string;
  /** Which one it is, for messages, without the folders of this machine. */
  description: string;
}

function isOnPath(name: string, { PATH = "" }: NodeJS.ProcessEnv): boolean {
  return PATH.split(delimiter).some((folder) => existsSync(join(folder, IS_WINDOWS ? `${name}.exe` : name)));
}

export function findInterpreter(env: NodeJS.ProcessEnv = process.env): Interpreter {
  if (env.PPG_EVAL_PYTHON)
    return { command: env.PPG_EVAL_PYTHON, description: "the Python that PPG_EVAL_PYTHON names" };
  if (env.VIRTUAL_ENV) {
    const command = join(env.VIRTUAL_ENV, IS_WINDOWS ? "Scripts/python.exe" : "bin/python");
    return { command, description: "the Python of the active virtual environment" };
  }
  // On Windows, python3 is often only a link to the store.
  const names = IS_WINDOWS ? ["python", "python3"] : ["python3", "python"];
  const command = names.find((name) => isOnPath(name, env)) ?? names[0]!;
  return { command, description: `${command} on the PATH` };
}
