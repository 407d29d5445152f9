import { type Command, Option } from "commander";
import { Monitor, type Reading } from "../analysis/monitor.js";
import { SampleLines } from "../formats/sample-lines.js";
import { checkUserCode } from "../plugins/load-config.js";
import { csvLine, RATE_HEADER, rateRow } from "../report/csv.js";
import { liveView } from "../report/live-view.js";
import { stored } from "../scoring/score.js";
import { FLAGS, type Handle, METHOD, numberIn } from "./flags.js";

import { EXIT, type ExitCode, type Io } from "./io.js";
import { configOf } from "./options.js";
import { tell, warn } from "./output.js";

const REDRAW_MS = 100;
const TREND_READINGS = 500;
/** A board may print a banner before its first sample. */
const GARBLED_AT_START = 30;
const MAX_WARNINGS = 10;

interface MonitorOptions {
  fs: number;
  column?: number;
  polarity: "up" | "down";
  algorithm: string;
  set?: string[];
  json?: boolean;
}

function jsonLine({ startS, endS, hrBpm, sqi }: Reading): string {
  return `${JSON.stringify({ startS: stored(startS), endS: stored(endS), hrBpm: stored(hrBpm), sqi: stored(sqi) })}\n`;
}

async function monitor(_: string[], options: MonitorOptions, io: Io): Promise<ExitCode> {
  const config = await configOf(options.algorithm, options.set);
  await checkUserCode([config]);

  const stream = new Monitor(options.fs, config);
  const lines = new SampleLines(options.column);
  const live = io.stdout.isTTY && !options.json;
  const readings: Reading[] = [];
  const warned = new Set<string>();
  let rated = 0;
  let stopped = false;
  let drawn = { lines: 0, atMs: 0 };

  const stop = (): void => {
    stopped = true;
    io.stdin.destroy();
    void stream.close();
  };
  // Waiting for each write keeps the memory constant behind a slow reader.
  const write = (text: string): Promise<void> =>
    new Promise((resolve) => io.stdout.write(text, (error) => resolve(error ? stop() : undefined)));
  const draw = async (): Promise<void> => {
    const qualityName = config.sqi.type === "none" ? "confidence" : config.sqi.type;
    const view = liveView(
      { samples: stream.latest(), readings, qualityName, garbled: lines.garbled },
      (io.stdout.columns || 80) - 1,
    );
    await write(`${drawn.lines > 0 ? `\x1b[${drawn.lines}F` : ""}${view.map((line) => `${line}\x1b[K\n`).join("")}`);
    drawn = { lines: view.length, atMs: Date.now() };
  };
  const warnOnce = (message: string): void => {
    if (warned.has(message) || warned.size >= MAX_WARNINGS) return;
    warned.add(message);
    warn(io, message);
    drawn.lines = 0;
  };
  const take = async (text: string): Promise<void> => {
    for (const sample of lines.push(text)) {
      if (stopped) return;
      if (!stream.push(options.polarity === "down" ? -sample : sample)) continue;
      const reading = await stream.read();
      if (stopped) return;
      if (reading.hrBpm !== null) rated++;
      if (readings.push(reading) > TREND_READINGS) readings.shift();
      reading.messages.forEach(warnOnce);
      if (!live) await write(options.json ? jsonLine(reading) : csvLine(rateRow(reading)));
    }
    if (lines.garbled > lines.samples + GARBLED_AT_START) {
      warnOnce("Most lines are not one number. If they hold several values, say which with --column.");
    }
    if (live && Date.now() - drawn.atMs >= REDRAW_MS) await draw();
  };

  // Ctrl-C is the ordinary way to end a live stream.
  process.on("SIGINT", stop);
  try {
    if (!live && !options.json) await write(csvLine(RATE_HEADER));
    for await (const text of io.stdin.setEncoding("latin1")) await take(text as string);
    await take("\n");
    if (live) await draw();
  } catch (error) {
    if (!stopped) throw error;
  } finally {
    process.off("SIGINT", stop);
    await stream.close();
  }
  tell(io, `Read ${lines.samples} samples, and skipped ${lines.garbled} garbled lines.`);
  if (rated > 0 || stopped) return EXIT.done;
  tell(io, `No heart rate: ${readings.length === 0 ? "too short for one window" : "no window held a usable pulse"}.`);
  return EXIT.incomplete;
}

export function define(command: Command, handle: Handle): void {
  command
    .addOption(FLAGS.fs().makeOptionMandatory())
    .option("--column <n>", "where a line has several values, which is the PPG, from 1", numberIn(1, 1000, true))
    .addOption(
      new Option("--polarity <way>", "which way pulses point; down for raw light")
        .choices(["up", "down"])
        .default("up"),
    )
    .option("--algorithm <name|file>", METHOD, "envelope")
    .addOption(FLAGS.set())
    .addOption(FLAGS.json());
  handle(command, monitor);
}
