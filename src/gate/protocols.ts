import { InputError } from "../core/errors.js";
import type { SavedRecord, SavedResult } from "../evaluation/read-report.js";
import { PROTOCOL } from "../scoring/metrics.js";
import type { GatedReport } from "./verdict.js";

/** The figures that protocol 1 gives a record. It removed no lag from `aae`, and had one lag for the whole record. */
function underProtocol1(record: SavedRecord): SavedRecord {
  const metrics = { ...record.metrics, ...record.underOneLag };
  const aae = metrics.aaeUnaligned ?? metrics.aae;
  return { ...record, metrics: { ...metrics, aae, aaeUnaligned: aae } };
}

const converted = ({ results }: GatedReport): SavedResult[] =>
  results.map((result) => ({ ...result, records: result.records.map(underProtocol1) }));

/** Both sides' results under the earlier of their protocols, and a line that says so. */
export function likeWithLike(
  report: GatedReport,
  baseline: GatedReport,
): { now: SavedResult[]; old: SavedResult[]; notes: string[] } {
  const [now, old] = [report.protocol ?? 1, baseline.protocol ?? 1];
  if (now === old) return { now: report.results, old: baseline.results, notes: [] };
  if (Math.max(now, old) > PROTOCOL) {
    throw new InputError(`protocols ${old} and ${now} cannot be compared by this release. Upgrade ppg-eval.`);
  }
  const note =
    `The ${old < now ? "baseline" : "report"} was scored under protocol 1, so like is compared with like: ` +
    `its aae with aaeUnaligned, and beats under one lag for each record.${old < now ? " Save a new baseline to gate on protocol 2." : ""}`;
  const hasFusion = baseline.results.some(({ config }) => config?.detector?.type === "fusion");
  const rebuilt = hasFusion ? ["The method changed: fusion was rebuilt in release 0.2, so its figures differ."] : [];
  return { now: converted(report), old: converted(baseline), notes: [note, ...rebuilt] };
}
