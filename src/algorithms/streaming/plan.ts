import { type Config, filterChain, type StageConfig } from "../config/config.js";
import { STAGES } from "../registry.js";
import type { DetectorStage } from "../stage.js";
import type { StreamPlan } from "./driver.js";
import type { StreamStage } from "./stream.js";

export function detectorOf({ type }: StageConfig): DetectorStage {
  return STAGES.detector[type]!;
}

export function streamOf(stage: StageConfig): StreamStage | undefined {
  const detector = detectorOf(stage);
  return "open" in detector ? detector : undefined;
}

export function planOf(stage: StageConfig, settleS: number, warn: StreamPlan["warn"]): StreamPlan {
  return { open: (setup) => streamOf(stage)!.open(setup, stage), blockS: stage.blockS as number, settleS, warn };
}

/** Whether the signal reaches the detector as it is. */
export function hasNothingInFront(config: Pick<Config, "window" | "filter">): boolean {
  return config.window.maxRateHz === null && filterChain(config).every(({ type }) => type === "none");
}

/** Whether a method is a stream with no stage round it that has seen later samples, and so is known to be causal. */
export function isCausalStream(config: Config): boolean {
  const { detector, window, sqi, intervals } = config;
  const isAlone = hasNothingInFront(config) && sqi.type === "none" && intervals.type === "none";
  return streamOf(detector) !== undefined && window.scope === "record" && isAlone;
}
