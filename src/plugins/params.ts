import * as z from "zod";

export function userParams(description: string): z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodType>> {
  return z.record(z.string(), z.json()).default({}).describe(description);
}

export const workingFolder = z
  .string()
  .min(1)
  .default(".")
  .describe("The folder that it runs in, from the config's folder");
