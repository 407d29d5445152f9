import { distance } from "fastest-levenshtein";
import { InputError } from "./errors.js";

const MAX_LISTED = 30;

/** How many slips lie between two names, or null if one is not plausibly the other mistyped or cut short. */
function slips(given: string, name: string): number | null {
  // In a path such as "detector.offset", a shared start says nothing about the rest.
  const start = given.slice(0, given.lastIndexOf(".") + 1);
  const [a, b] = [given, name].map((text) => text.slice(name.startsWith(start) ? start.length : 0).toLowerCase()) as [
    string,
    string,
  ];
  const count = distance(a, b);
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  const isSwap = count === 2 && [...a].sort().join() === [...b].sort().join();
  const isNear = count < long.length && count <= Math.max(1, long.length / 3);
  return isNear || isSwap || (short.length > 2 && long.includes(short)) ? count : null;
}

/** Says that `given` is not one of `valid`, and names the one that was probably meant, if any. */
export function describeUnknown(kind: string, given: string, valid: readonly string[]): string {
  if (valid.length === 0) return `unknown ${kind} "${given}"; there are none here.`;
  const near = valid.flatMap((name) => {
    const count = slips(String(given), name);
    return count === null ? [] : { name, count };
  });
  const nearest = near.sort((a, b) => a.count - b.count)[0]?.name;
  const choices = ` Choices: ${valid.slice(0, MAX_LISTED).join(", ")}${valid.length > MAX_LISTED ? ", …" : "."}`;
  if (nearest === undefined) return `unknown ${kind} "${given}".${choices}`;
  return `unknown ${kind} "${given}". Did you mean "${nearest}"?${valid.length > 1 && valid.length <= MAX_LISTED ? choices : ""}`;
}

export function unknownName(kind: string, given: string, valid: readonly string[]): InputError {
  return new InputError(describeUnknown(kind, given, valid));
}

/** The entry called `name`, or an error that names the nearest one. */
export function lookUp<T>(kind: string, name: string, entries: Readonly<Record<string, T>>): T {
  if (!Object.hasOwn(entries, name)) throw unknownName(kind, name, Object.keys(entries));
  return entries[name]!;
}
