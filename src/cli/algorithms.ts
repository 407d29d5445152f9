import type { Command } from "commander";
import { describeConfig, describeStage, type ParameterHelp } from "../algorithms/config/describe.js";
import { resolveStage } from "../algorithms/config/resolve.js";
import { PRESETS } from "../algorithms/presets.js";
import { SLOTS, STAGES } from "../algorithms/registry.js";
import type { Table } from "../report/table.js";
import { FLAGS, type Handle } from "./flags.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { configOf } from "./options.js";
import { printJson, printTables } from "./output.js";

async function list(_: string[], options: { json?: boolean }, io: Io): Promise<ExitCode> {
  const presets = Object.entries(PRESETS).map(([name, { description, citation }]) => ({ name, description, citation }));
  const stages = SLOTS.flatMap((slot) =>
    Object.entries(STAGES[slot]).map(([type, { description }]) => ({ slot, type, description })),
  );
  if (options.json) printJson(io, { presets, stages });
  else {
    printTables(io, [
      { head: ["Preset", "What it does"], rows: presets.map(({ name, description }) => [name, description]) },
      {
        head: ["Slot", "Stage", "What it does"],
        rows: stages.map(Object.values),
        note: '"ppg-eval algorithms show NAME" lists the parameters of a preset or a stage.',
      },
    ]);
  }
  return EXIT.done;
}

function parameterTable(parameters: readonly ParameterHelp[]): Table {
  const shown = (value: unknown): string =>
    typeof value === "string"
      ? value
      : JSON.stringify(value, (_, item) => (typeof item === "number" ? Number(item.toPrecision(4)) : item));
  return {
    head: ["Parameter", "Value", "Meaning"],
    rows: parameters.map(({ path, value, description }) => [path, shown(value), description]),
  };
}

/** What a user's stage needs before it can be shown with its defaults. */
const PLACEHOLDERS: Record<string, object> = {
  module: { path: "mine.mjs" },
  python: { path: "mine.py" },
  stream: { command: ["./build/hr"] },
  "module-stream": { path: "mine.mjs" },
  estimates: { path: "answers" },
  command: { command: ["python3", "mine.py"] },
};

async function show([name = ""]: string[], options: { set?: string[]; json?: boolean }, io: Io): Promise<ExitCode> {
  const preset = Object.hasOwn(PRESETS, name) ? PRESETS[name] : undefined;
  const slots = preset ? [] : SLOTS.filter((slot) => Object.hasOwn(STAGES[slot], name));
  if (slots.length > 0) {
    const stages = slots.map(
      (slot) => [slot, resolveStage(slot, { type: name, ...PLACEHOLDERS[name] }, undefined, name)] as const,
    );
    if (options.json) printJson(io, Object.fromEntries(stages));
    else printTables(io, [parameterTable(stages.flatMap(([slot, stage]) => describeStage(slot, stage)))]);
    return EXIT.done;
  }
  const config = await configOf(name, options.set);
  const title = preset ? `${name}: ${preset.description}\nSource: ${preset.citation}` : config.name;
  if (options.json) printJson(io, config);
  else
    printTables(io, [
      { title, ...parameterTable(describeConfig(config)), note: "Change any of these with --set parameter=value." },
    ]);
  return EXIT.done;
}

export function define(command: Command, handle: Handle): void {
  handle(command.command("list").description("the presets and the stages").addOption(FLAGS.json()), list);
  handle(
    command
      .command("show <name|file>")
      .description("every parameter of a method or a stage")
      .addOption(FLAGS.set())
      .addOption(FLAGS.json()),
    show,
  );
}
