import { fileError } from "../core/errors.js";
import { GET_AGAIN } from "./file.js";

/** Thrown for bytes that break the rules of their format, by code that does not know the file's name. */
export class Malformed extends Error {}

/** Runs a parser, and reports what it finds malformed as damage to the file. */
export function parsing<T>(path: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof Malformed ? damaged(path, error.message) : error;
  }
}

export function damaged(path: string, what: string): Error {
  return fileError(path, `it is cut short or damaged: ${what}`, GET_AGAIN);
}
