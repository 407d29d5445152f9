import { type Command, Option } from "commander";
import { parseValue } from "../algorithms/config/edit.js";
import { designFilter } from "../algorithms/filter-design.js";
import { checkRate } from "../core/signal.js";
import { filterSource, filterTables } from "../report/filter.js";
import { renderFilterPage } from "../report/html/filter-page.js";
import { writeFolder } from "../system/staged-folder.js";
import { FLAGS, type Handle, numberIn } from "./flags.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { settingsOf } from "./options.js";
import { printJson, printTables, tellWritten } from "./output.js";

interface FilterOptions {
  fs: number;
  order?: number;
  band?: string;
  set?: string[];
  decimals?: number;
  format: "text" | "json" | "c";
  json?: boolean;
  html?: boolean;
  out: string;
}

async function filter([type]: string[], options: FilterOptions, io: Io): Promise<ExitCode> {
  const { fs, order, band } = options;
  checkRate(fs, "--fs");
  // Paths are taken as "algorithms show" lists them, with or without their slot.
  const set = Object.entries(settingsOf(options.set)).map(([path, value]) => [
    path.replace(/^(filter|detector)\./, ""),
    value,
  ]);
  const given = [...Object.entries({ order, band: band && parseValue(band) }), ...set].filter(
    ([, value]) => value !== undefined,
  );
  const design = designFilter(type!, fs, Object.fromEntries(given), options.decimals);
  if (options.json || options.format === "json") printJson(io, design);
  else if (options.format === "c") io.stdout.write(filterSource(design));
  else printTables(io, filterTables(design));
  if (options.html) {
    await writeFolder(options.out, (folder) => folder.write("filter.html", renderFilterPage(design)));
    tellWritten(io, options.out, ["filter.html"]);
  }
  return EXIT.done;
}

export function define(command: Command, handle: Handle): void {
  command
    .addOption(FLAGS.fs().makeOptionMandatory())
    .option("--order <n>", "order of the prototype, or of savgol's polynomial", numberIn(0, 12, true))
    .option("--band <low,high>", "edges in Hz")
    .addOption(FLAGS.set())
    .option("--decimals <n>", "show what rounding the coefficients does", numberIn(0, 17, true))
    .addOption(
      new Option("--format <kind>", "c prints arrays for firmware").choices(["text", "json", "c"]).default("text"),
    )
    .addOption(FLAGS.json())
    .addOption(FLAGS.html("filter.html"))
    .addOption(FLAGS.out("filter.html"));
  handle(command, filter);
}
