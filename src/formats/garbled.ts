import { fileError } from "../core/errors.js";

/** Up to this share of a recording's lines may be garbled, as on a poor serial link. */
export const FEW_GARBLED = 0.05;

function shown(text?: string): string {
  if (text === undefined) return "nothing readable";
  return text.includes("\0") ? "a NUL byte" : `"${text.slice(0, 40).replace(/\p{Cc}/gu, "?")}"`;
}

/** Counts the lines that should have held a sample, and keeps the first for the message. */
export class Garbled {
  count = 0;
  private first = "";

  /** `what` is counted: lines, unless the samples lie otherwise. */
  constructor(private readonly what = "line") {}

  add(place: number, text?: string, count = 1): void {
    this.first ||= `${this.what} ${place} has ${shown(text)} where a number belongs`;
    this.count += count;
  }

  /** The warning, if there are any. Throws if they are over `allowedShare` of `total`. */
  judge(path: string, total: number, allowedShare: number = FEW_GARBLED): string[] {
    const { count, what, first } = this;
    if (count > allowedShare * total) {
      const cause = count > 1 ? `${count} of ${total} ${what}s are garbled: ${first}` : first;
      throw fileError(path, cause, "Correct the cell, empty it to mark a gap, or start the line with #.");
    }
    if (count === 0) return [];
    return [count === 1 ? `1 garbled ${what} is a gap: ${first}.` : `${count} garbled ${what}s are gaps: ${first}.`];
  }
}
