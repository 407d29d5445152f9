import type * as Plot from "@observablehq/plot";

export const MAX_CHARTED_METHODS = 24;

const SYMBOLS: [Plot.SymbolName, string][] = [
  ["circle", "●"],
  ["square", "■"],
  ["triangle", "▲"],
  ["diamond", "◆"],
  ["cross", "✚"],
  ["star", "★"],
];

/** A mark's shape, and a character like it. */
export const symbolAt = (index: number): [Plot.SymbolName, string] => SYMBOLS[index % SYMBOLS.length]!;

/** A grid cell's label without what the cells have in common: "envelope[filter=a,sqi=b]" becomes "a, b". */
export function shortLabels(methods: readonly string[]): (method: string) => string {
  const parts = (method: string): string[] => /^(.*?)\[(.*=.*)\]$/s.exec(method)?.slice(1) ?? [method];
  const oneBase = new Set(methods.map((method) => parts(method)[0])).size === 1;
  return (method) => {
    const [base = "", choices] = parts(method);
    const values = choices?.replace(/(^|,)(filter|sqi)=/g, "$1 ").trim();
    return values ? (oneBase ? values : `${base}: ${values}`) : base;
  };
}
