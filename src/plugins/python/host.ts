import { resolve } from "node:path";
import { ProgramNotFound } from "../../system/children.js";
import { LastingProgram } from "../../system/lasting-program.js";
import { packageFile } from "../../system/package.js";
import { findInterpreter } from "./interpreter.js";

/** As in runtime/host.py. A wrapper round the interpreter may print lines of its own. */
const MARK = "ppg-eval:";
const MAX_OUTPUT_BYTES = 256 * 2 ** 20;
const MAX_SHOWN_CHARACTERS = 10_000;
const MAX_TRACEBACK_CHARACTERS = 2000;

interface Reply {
  result?: unknown;
  /** The params that the function does not take. */
  unused?: string[];
  error?: string;
  missingModule?: boolean;
}

function revive(_: string, value: unknown): unknown {
  const { $number, $samples } = (value ?? {}) as { $number?: string; $samples?: string };
  if (typeof $number === "string") return Number($number);
  return typeof $samples === "string"
    ? new Float64Array(new Uint8Array(Buffer.from($samples, "base64")).buffer)
    : value;
}

/** The Python process of one file. It takes one call at a time, and is replaced if it dies. */
export class PythonHost {
  private program: LastingProgram | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private shownCharacters = 0;

  constructor(
    private readonly path: string,
    private readonly mode: "serve" | "names" = "serve",
  ) {}

  call(request: Uint8Array | string, timeoutS: number): Promise<Reply> {
    return this.inTurn(() => this.send(request, timeoutS));
  }

  close(): Promise<void> {
    return this.inTurn(async () => await this.program?.kill());
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    const done = this.queue.then(step);
    this.queue = done.catch(() => {});
    return done;
  }

  private start(interpreter: string): LastingProgram {
    const program = new LastingProgram([interpreter, packageFile("runtime/host.py"), this.mode, resolve(this.path)], {
      name: `${this.path}: Python`,
      maxOutputBytes: MAX_OUTPUT_BYTES,
      onErrorOutput: (text) => this.show(text),
    });
    program.unref();
    return program;
  }

  /** What the function prints goes to standard error, up to a limit for each call. */
  private show(text: string): void {
    const room = MAX_SHOWN_CHARACTERS - this.shownCharacters;
    this.shownCharacters += text.length;
    if (this.mode === "serve" && room > 0)
      process.stderr.write(text.length < room ? text : `${text.slice(0, room)}…\n`);
  }

  private async send(request: Uint8Array | string, timeoutS: number): Promise<Reply> {
    const { command, description } = findInterpreter();
    if (!this.program?.isAlive) this.program = this.start(command);
    this.shownCharacters = 0;
    let reply: Reply = {};
    const onLine = (line: string): boolean => {
      if (line.startsWith(MARK)) reply = JSON.parse(line.slice(MARK.length), line.includes('{"$') ? revive : undefined);
      return line.startsWith(MARK);
    };
    try {
      await this.program.exchange(request, { onLine, timeoutS, timeoutHint: '("timeoutS" sets the limit)' });
    } catch (error) {
      if (!(error instanceof ProgramNotFound)) throw error;
      throw new Error(
        `${this.path}: ${description} was not found. Install Python 3, or set PPG_EVAL_PYTHON to its path`,
      );
    }
    if (reply.error === undefined) return reply;
    const { error, missingModule } = reply;
    const shown = error.length > MAX_TRACEBACK_CHARACTERS ? `…${error.slice(-MAX_TRACEBACK_CHARACTERS)}` : error;
    throw new Error(
      `${this.path}: ${shown}${missingModule ? `. Install it for ${description}, or set PPG_EVAL_PYTHON to another` : ""}`,
    );
  }
}
