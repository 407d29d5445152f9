import * as z from "zod";
import { GUESS_BPM } from "../../core/estimate.js";
import { bpm } from "../params.js";
import { type Detection, type DetectorInput, defineStage } from "../stage.js";

export const constant = defineStage({
  description: "The same rate in every window, whatever the signal",
  params: z.strictObject({ hrBpm: bpm(GUESS_BPM, "The answer") }),
  blindRate: ({ hrBpm }): number => hrBpm,
  run: ({ windows }: DetectorInput, { hrBpm }): Detection => ({ windows: windows.map((span) => ({ ...span, hrBpm })) }),
});
