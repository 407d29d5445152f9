import type { Config } from "../algorithms/config/config.js";
import { type Attempt, estimateTogether, shortestS } from "../algorithms/pipeline/estimate.js";
import { TraceRecorder } from "../algorithms/pipeline/trace.js";
import { perturb } from "../comparison/perturb.js";
import type { Estimate } from "../core/estimate.js";
import type { Recording } from "../core/reference.js";
import { durationS as durationOf } from "../core/signal.js";
import { coveredS } from "../core/spans.js";
import { qualityPoints } from "../scoring/equal-coverage.js";
import { failedMetrics, referenceCoverage, score } from "../scoring/score.js";
import type { DetailLevel, Group, GroupDetail } from "./job.js";
import type { Outcome } from "./results.js";

/** Why an estimate holds no heart rate. */
export function whyNoRate({ gaps, windows }: Estimate, config: Config, durationS: number): string {
  const neededS = shortestS(config.window);
  if (durationS < neededS) {
    return `too short: it lasts ${durationS.toFixed(1)} s, and ${config.name} needs ${Math.ceil(neededS * 10) / 10} s`;
  }
  if (coveredS(gaps, durationS) > 0.8 * durationS) return "the signal is constant or missing";
  if (windows.some(({ gate }) => gate && gate.hrBpm !== null)) {
    return `the ${config.sqi.type} SQI rejected every window`;
  }
  return "no pulse was found in the signal";
}

export interface LoadedRecord extends Recording {
  id: string;
  fingerprint: string;
}

function judge(
  attempt: Attempt,
  config: Config,
  loaded: LoadedRecord,
): Outcome & { method: GroupDetail["methods"][number] } {
  const { id, fingerprint, reference, signal } = loaded;
  const durationS = durationOf(signal);
  const fail = (error: string, quality: Outcome["quality"] = null): ReturnType<typeof judge> => ({
    record: { id, status: "failed", error, fingerprint, metrics: failedMetrics(reference) },
    quality,
    method: null,
  });
  if (attempt.status === "failed") return fail(attempt.error);
  const { estimate } = attempt;
  const quality = qualityPoints(estimate, reference.windows ?? []);
  const { metrics, lagS, limitsBpm, hrv, evidence } = score(estimate, reference, durationS);
  // With no rate there is no held error, so passing this as scored would let abstaining drop a hard record.
  const gaveNothing =
    metrics.coverage === null ? metrics.aae === null && estimate.beats.length === 0 : metrics.maeHeld === null;
  if (gaveNothing) return fail(`no heart rate: ${whyNoRate(estimate, config, durationS)}`, quality);
  const covered = referenceCoverage(reference, durationS);
  const warnings = [...(loaded.origin?.warnings ?? []), ...estimate.warnings];
  const notes = { ...loaded.origin, warnings: warnings.length > 0 ? warnings : undefined };
  return {
    record: { id, status: "ok", fingerprint, metrics, referenceCoverage: covered, lagS, limitsBpm, hrv, ...notes },
    quality,
    method: { estimate, evidence },
  };
}

export async function scoreGroup(
  loaded: LoadedRecord,
  { configs, perturbation }: Group,
  level: DetailLevel,
): Promise<{ outcomes: Outcome[]; detail: GroupDetail | null }> {
  const signal = perturbation ? perturb(loaded.signal, perturbation, loaded.fingerprint) : loaded.signal;
  const recorder = level === "traces" ? new TraceRecorder(durationOf(signal)) : undefined;
  const attempts = await estimateTogether(signal, configs, recorder);
  const judged = attempts.map((attempt, i) => judge(attempt, configs[i]!, loaded));
  const outcomes = judged.map(({ record, quality }) => ({ record, quality }));
  if (level === "none") return { outcomes, detail: null };
  const methods = judged.map(({ method }) => method);
  const { reference } = loaded;
  return { outcomes, detail: { ppg: signal.ppg, fs: signal.fs, reference, methods, traces: recorder?.traces ?? [] } };
}
