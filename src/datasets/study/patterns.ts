// Paths in which "*" stands for any part of one name.
import { existsSync, readdirSync } from "node:fs";
import { join, parse, resolve, sep } from "node:path";

const SEPARATOR = sep === "/" ? "/" : /[\\/]/;

export interface Match {
  path: string;
  /** What each "*" stood for. */
  stars: string[];
  /** The names of the folders, and of the file, that a "*" was part of. */
  names: string[];
}

/** A name that exists with a real "*" in it is no pattern. */
export const isPattern = (folder: string, path: string): boolean =>
  path.includes("*") && !existsSync(resolve(folder, path));

/** Each "*" takes as little as it can, so the time is in proportion to the name however many there are. */
function starsIn(name: string, pattern: string): string[] | null {
  const [first, ...rest] = pattern.split("*") as [string, ...string[]];
  if (!name.startsWith(first) || (name.startsWith(".") && first === "")) return null;
  const stars: string[] = [];
  let at = first.length;
  for (const [i, literal] of rest.entries()) {
    const found = i === rest.length - 1 ? name.length - literal.length : name.indexOf(literal, at);
    if (found < at || !name.startsWith(literal, found)) return null;
    stars.push(name.slice(at, found));
    at = found + literal.length;
  }
  return stars;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

function deeper({ path, stars, names }: Match, step: string): Match[] {
  if (!step.includes("*")) return [{ path: join(path, step), stars, names }];
  return namesIn(path).flatMap((name) => {
    const more = starsIn(name, step);
    return more ? { path: join(path, name), stars: [...stars, ...more], names: [...names, name] } : [];
  });
}

/** What the pattern names below `folder`, in order. Hidden files are passed over. */
export function matchesOf(folder: string, pattern: string): Match[] {
  const { root } = parse(pattern);
  let matches: Match[] = [{ path: resolve(folder, root), stars: [], names: [] }];
  for (const step of pattern.slice(root.length).split(SEPARATOR)) {
    matches = matches.flatMap((match) => deeper(match, step));
  }
  return matches.filter(({ path }) => existsSync(path));
}

/** Puts the matches in place of the stars, in order, and the second in place of "{2}". Further stars stay. */
export function filledIn(text: string, stars: readonly string[]): string {
  let next = 0;
  return text.replace(/\*|\{(\d)\}/g, (mark, number) => stars[number ? number - 1 : next++] ?? mark);
}
