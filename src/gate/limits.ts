import { InputError } from "../core/errors.js";
import type { SavedResult } from "../evaluation/read-report.js";
import { METRICS } from "../scoring/metrics.js";
import { entriesOf, type Finding, type GateOptions } from "./verdict.js";

export function checkLimits(result: SavedResult, { max, min }: GateOptions, hasBaseline: boolean): Finding[] {
  const limits = [
    ...entriesOf(max).map((limit) => [1, ...limit] as const),
    ...entriesOf(min).map((limit) => [-1, ...limit] as const),
  ];
  const findings = limits.flatMap(([sign, metric, limit]): Finding[] => {
    const { label, unit, headline, better } = METRICS[metric];
    const figure = result.summary.metrics[metric]?.[headline];
    if (typeof figure !== "number") {
      throw new InputError(
        `${result.algorithm} on ${result.dataset} has no ${metric}, so a limit on it cannot be checked. Drop the limit, or that result.`,
      );
    }
    const value = better === "near-zero" && sign > 0 ? Math.abs(figure) : figure;
    if (sign * (value - limit) <= 0) return [];
    return [
      {
        kind: "limit",
        record: null,
        metric,
        message: `${headline} ${label} ${figure} ${unit} is ${sign > 0 ? "above" : "below"} the limit of ${limit}`,
      },
    ];
  });
  // A failed record is left out of some metrics, so it could carry a method under its limit. A baseline judges
  // failures itself.
  const failed = limits.length > 0 && !hasBaseline ? result.records.filter(({ status }) => status === "failed") : [];
  return [
    ...findings,
    ...failed.map(
      ({ id, error }): Finding => ({
        kind: "failed",
        record: id,
        metric: null,
        message: `record ${id} fails: ${error}`,
      }),
    ),
  ];
}
