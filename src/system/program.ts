import { resolve as resolvePath, sep } from "node:path";
import { describeExit, startChild, startError } from "./children.js";

export { ProgramNotFound } from "./children.js";

const MAX_OUTPUT_BYTES = 64 * 2 ** 20;
const KEPT_STDERR_CHARACTERS = 600;

export interface ProgramOptions {
  input?: string;
  cwd?: string;
  timeoutS?: number;
  /** Takes standard output as it comes, in place of collecting it. */
  onOutput?(chunk: Buffer): void;
  onErrorOutput?(text: string): void;
}

/** Runs a program without a shell. Any failure rejects with the end of the program's own message. */
export function runProgram(
  command: readonly string[],
  options: ProgramOptions,
): Promise<{ stdout: string; stderr: string }> {
  const { input, cwd, timeoutS, onOutput, onErrorOutput } = options;
  return new Promise((resolve, reject) => {
    const { process: child, kill } = startChild(command, cwd);
    const chunks: Buffer[] = [];
    let outputBytes = 0;
    let stderr = "";
    let settled = false;
    const timer = timeoutS ? setTimeout(() => fail(`timed out after ${timeoutS} s`), timeoutS * 1000) : undefined;

    const settle = (error?: unknown): void => {
      if (settled) return;
      settled = true;
      clearTimeout(timer);
      kill();
      child.stdout.destroy();
      child.stderr.destroy();
      if (error) reject(error);
      else resolve({ stdout: Buffer.concat(chunks).toString(), stderr: stderr.trim() });
    };
    const fail = (what: string): void => {
      // Tracebacks name files by absolute path, which must not reach a report.
      const said = stderr.trim().replaceAll(resolvePath(cwd ?? ".") + sep, "");
      settle(new Error(`${command[0]} ${what}${said ? `: ${said}` : ""}`));
    };
    const collect = (chunk: Buffer): void => {
      outputBytes += chunk.length;
      if (outputBytes > MAX_OUTPUT_BYTES) fail(`printed more than ${MAX_OUTPUT_BYTES / 2 ** 20} MB`);
      else chunks.push(chunk);
    };

    child.stdout.on("data", (chunk: Buffer) => {
      try {
        (onOutput ?? collect)(chunk);
      } catch (error) {
        settle(error);
      }
    });
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      stderr = (stderr + text).slice(-KEPT_STDERR_CHARACTERS);
      onErrorOutput?.(text);
    });
    child.on("error", (error) => settle(startError(command[0]!, error)));
    child.on("close", (code, signal) => (code === 0 ? settle() : fail(describeExit(code, signal))));
    child.stdin.end(input);
  });
}
