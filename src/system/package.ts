import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);

export const VERSION: string = require("#package").version;

/** The path of a file that ships with the package. */
export function packageFile(name: string): string {
  return join(dirname(require.resolve("#package")), name);
}

/** The path of a built file, from the source as from the bundle. */
export function builtFile(name: "#worker" | "#page" | "#scan"): string {
  return require.resolve(name);
}
