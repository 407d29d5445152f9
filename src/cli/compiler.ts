import { setFlagsFromString } from "node:v8";

/**
 * A run lasts seconds, and V8 spent a third of them compiling the pipeline's glue, which gains nothing from it. Less
 * inlining and a later start leave that time to the work. The flags belong to Node 20's V8, so others keep their own.
 */
export function spareTheCompiler(): void {
  if (!process.versions.v8.startsWith("11.")) return;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=100");
  setFlagsFromString("--interrupt-budget=400000");
}
