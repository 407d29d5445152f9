import type { MetricKey, Metrics } from "../scoring/metrics.js";
import type { MetricSummary } from "../scoring/summary.js";
import type { Perturbation } from "./perturb.js";

/** What a comparison needs of a result. Those on one dataset list the same records in the same order. */
export interface Contender {
  dataset: string;
  algorithm: string;
  config: { name: string };
  perturbation: Perturbation | null;
  summary: { failed: number; metrics: Record<MetricKey, MetricSummary | null> };
  records: { id: string; metrics: Metrics }[];
}
