import { InputError } from "../core/errors.js";

/** What `read` gives, or undefined for input that it cannot read. */
export function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
