import { CommanderError } from "commander";
import { InputError } from "../core/errors.js";
import { printable } from "../report/terminal.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { buildProgram } from "./program.js";

/** Runs the command line and returns its exit code. */
export async function main(args: readonly string[], io: Io): Promise<ExitCode> {
  // A reader such as `head` may leave before the output ends.
  for (const stream of [io.stdout, io.stderr]) stream.on("error", () => {});
  let code: ExitCode = EXIT.done;
  try {
    const program = await buildProgram(args, io, (result) => {
      code = result;
    });
    await program.parseAsync(args, { from: "user" });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    if (error instanceof InputError) {
      io.stderr.write(`error: ${printable(error.message)}\n`);
      return EXIT.badInput;
    }
    io.stderr.write(
      `This is a bug in ppg-eval. Please report it with the command and these lines:\n${(error as Error)?.stack ?? error}\n`,
    );
    return EXIT.bug;
  }
}
