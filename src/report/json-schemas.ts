import * as z from "zod";
import { configJsonSchema } from "../algorithms/config/describe.js";
import { manifestSchema } from "../datasets/study/manifest.js";
import { reportSchema } from "../evaluation/schema.js";

/** The JSON Schemas in `schemas/`, from the definitions that validate the files. */
export function jsonSchemas(): Record<"config" | "manifest" | "report", object> {
  return {
    config: configJsonSchema(),
    manifest: { title: "ppg-eval manifest", ...z.toJSONSchema(manifestSchema, { io: "input" }) },
    report: { title: "ppg-eval report", ...z.toJSONSchema(reportSchema, { io: "input" }) },
  };
}
