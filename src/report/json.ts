/**
 * Keys whose value is spread over lines. All else takes one line, so a diff shows one line for each record that
 * changed.
 */
const SPREAD = new Set([
  "results",
  "rankings",
  "methods",
  "config",
  "summary",
  "metrics",
  "records",
  "labelHrv",
  "shard",
  "windows",
  "findings",
  "groups",
  "folds",
  "skipped",
]);

/** Lists of things that are short enough to read on one line each. */
const LINE_ITEMS = new Set(["methods", "records", "labelHrv", "windows", "findings", "folds", "skipped"]);

function layOut(value: unknown, indent: string, key: string): string {
  const entries =
    typeof value === "object" && value !== null ? Object.entries(value).filter(([, item]) => item !== undefined) : [];
  if (entries.length === 0) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const lines = entries.map(([name, item]) => {
    const spread = isList ? !LINE_ITEMS.has(key) : SPREAD.has(name);
    const text = spread ? layOut(item, `${indent}  `, name) : JSON.stringify(item);
    return `${indent}  ${isList ? "" : `${JSON.stringify(name)}: `}${text}`;
  });
  return `${isList ? "[" : "{"}\n${lines.join(",\n")}\n${indent}${isList ? "]" : "}"}`;
}

export function renderJson(value: object): string {
  return `${layOut(value, "", "")}\n`;
}
