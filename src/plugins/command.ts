import * as z from "zod";
import { commandLine, seconds } from "../algorithms/params.js";
import { type Detection, type DetectorInput, defineStage } from "../algorithms/stage.js";
import { runProgram } from "../system/program.js";
import { checkDetection } from "./detection.js";
import { userParams, workingFolder } from "./params.js";

export const command = defineStage({
  description: "Any program: the samples go in as JSON on standard input, and beats or rates come out as JSON",
  params: z.strictObject({
    command: commandLine,
    cwd: workingFolder,
    params: userParams("Passed to the program beside the samples"),
    timeoutS: seconds(60, "Time allowed for one run of the program", 86_400),
  }),
  async run({ samples, fs, extraPpg, accel, windows }: DetectorInput, options): Promise<Detection> {
    const request = JSON.stringify({
      fs,
      samples: [...samples],
      extraPpg: extraPpg.map((channel) => [...channel]),
      accel: accel.map((axis) => [...axis]),
      windows,
      params: options.params,
    });
    const { stdout, stderr } = await runProgram(options.command, { ...options, input: `${request}\n` });
    const name = options.command.join(" ");
    let answer: unknown;
    try {
      answer = JSON.parse(stdout);
    } catch {
      const said = [stdout.trim().slice(0, 200), stderr].filter(Boolean).join(" / ") || "nothing";
      throw new Error(`${name} must print JSON such as {"beats": [0.4, 1.2]}, with null for NaN, but printed: ${said}`);
    }
    if (stderr) console.error(`${name}: ${stderr}`);
    return checkDetection(answer, { samples, fs }, name);
  },
});
