import * as z from "zod";
import { commandLine, seconds } from "../../algorithms/params.js";
import type { Params } from "../../algorithms/stage.js";
import {
  defineStream,
  type Stream,
  type StreamAnswer,
  type StreamBlock,
  type StreamSetup,
  streamParams,
} from "../../algorithms/streaming/stream.js";
import { LastingProgram } from "../../system/lasting-program.js";
import { userParams, workingFolder } from "../params.js";

const MAX_OUTPUT_BYTES = 8 * 2 ** 20;
/** A line such as "beat found" is logging, but "beat nan" and "hr 72,5" are answers that went wrong. */
const ANSWER = /^(beat|hr)\s+([+-]?(?:\.?\d\S*|nan\S*|inf|infinity|none))$/i;
/** Logging that may have been meant as an answer, such as "hr 72 bpm" or "BEAT: 120". */
const NEAR_ANSWER = /\b(beat|hr)[\s:=,]*(?:[\w.]{1,20}\()?-?\.?\d/i;
/** In a shorter piece, a stream may rightly have nothing to say. */
const ANSWERS_WITHIN_S = 10;
/** So many beats, under two samples apart, are no heart's at any sampling rate. */
const CROWDED = { beats: 8, samplesApart: 2 };
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const TIMEOUT_HINT =
  'without saying "ok". Print "ok" after each block and flush the output, as with fflush(stdout) or ' +
  'print("ok", flush=True); "timeoutS" sets the limit';

function argumentsOf(params: Params): string[] {
  return Object.entries(params).map(
    ([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`,
  );
}

function blockText({ samples, extraPpg, accel }: StreamBlock): string {
  const others = [...extraPpg, ...accel];
  let text = `block ${samples.length}\n`;
  for (let i = 0; i < samples.length; i++) {
    text += samples[i];
    for (const channel of others) text += ` ${channel[i]}`;
    text += "\n";
  }
  return text;
}

/** The line protocol of docs/own-method.md. */
class ProgramStream implements Stream {
  private opening: string;
  private samplesGiven = 0;
  private readonly answered = new Set<string>();
  private readonly nearAnswers = new Map<string, string>();
  private readonly beats = { count: 0, first: 0, last: 0 };

  constructor(
    private readonly program: LastingProgram,
    private readonly setup: StreamSetup,
    private readonly timeoutS: number,
  ) {
    this.opening = `start ${setup.fs} ${setup.channels} ${setup.axes}\n`;
  }

  async push(block: StreamBlock): Promise<StreamAnswer> {
    const answer: StreamAnswer = {};
    const request = this.opening + blockText(block);
    this.opening = "";
    this.samplesGiven += block.samples.length;
    await this.program.exchange(request, {
      onLine: (line) => this.read(line, answer),
      timeoutS: this.timeoutS,
      timeoutHint: TIMEOUT_HINT,
      exitHint: 'before its input ended. It must answer every block with "ok"',
    });
    return answer;
  }

  async end(): Promise<void> {
    const late: StreamAnswer = {};
    const onLine = (line: string): false => {
      if (this.read(line, late))
        throw new Error('said "ok" more often than it was given a block. Say it once for each');
      return false;
    };
    const timeoutHint = "without exiting. It must exit with 0 at the end of its input";
    await this.program.end({ onLine, timeoutS: this.timeoutS, timeoutHint });
    if (Object.keys(late).length > 0) this.setup.warn('What the stream announced after its last "ok" does not count.');
    this.checkMeaning();
  }

  abort(): void {
    void this.program.kill();
  }

  /** Catches a program that kept the protocol, but would be scored on something that it did not mean. */
  private checkMeaning(): void {
    for (const [word, line] of this.nearAnswers) {
      if (this.answered.has(word) || this.samplesGiven < ANSWERS_WITHIN_S * this.setup.fs) continue;
      const form = word === "hr" ? '"hr 72.5"' : '"beat 120"';
      this.setup.warn(
        `The stream gave no "${word}" answer: "${line}" was taken for logging. An answer is a whole line such as ${form}.`,
      );
    }
    const { count, first, last } = this.beats;
    if (count >= CROWDED.beats && last - first < CROWDED.samplesApart * (count - 1)) {
      throw new Error(
        `the stream announced ${count} beats between samples ${first} and ${last}. These look like seconds or a count of beats: give each beat's sample number`,
      );
    }
  }

  private log(text: string): void {
    this.program.log(text && `${text}\n`);
    const shown = text.slice(0, 60);
    const word = NEAR_ANSWER.exec(shown)?.[1]?.toLowerCase();
    // Without its digits, the warning is the same for every record.
    if (word && !this.nearAnswers.has(word)) this.nearAnswers.set(word, shown.replace(/\b\d[\d.]*/g, "…"));
  }

  private noteBeat(sample: number, answer: StreamAnswer): void {
    if (this.beats.count++ === 0) this.beats.first = sample;
    this.beats.last = sample;
    answer.beats ??= [];
    answer.beats.push(sample / this.setup.fs);
  }

  /** Adds one line to the answer, and says whether it was the last. */
  private read(line: string, answer: StreamAnswer): boolean {
    const text = line.trim();
    if (text === "ok") return true;
    const [, word, value = ""] = ANSWER.exec(text) ?? [];
    if (word !== "beat" && word !== "hr") {
      this.log(text);
      return false;
    }
    this.answered.add(word);
    if (word === "hr" && /^none$/i.test(value)) answer.hrBpm = null;
    else if (!DECIMAL.test(value)) {
      const cure = word === "hr" ? 'a rate such as "hr 72.5", or "hr none"' : 'a sample number such as "beat 120.5"';
      throw new Error(`said "${text.slice(0, 60)}", which is not a number. Give ${cure}`);
    } else if (word === "hr") answer.hrBpm = Number(value);
    else this.noteBeat(Number(value), answer);
    return false;
  }
}

export const programStream = defineStream({
  description: "Any program, such as firmware, that is given one block of samples at a time as lines of text",
  params: z.strictObject({
    command: commandLine,
    cwd: workingFolder,
    params: userParams("Passed to the program as name=value arguments"),
    ...streamParams,
    timeoutS: seconds(15, "Time allowed for one block", 86_400),
  }),
  oneChannelByDefault: true,
  open(setup, { command, cwd, params, timeoutS }): Stream {
    const options = { name: command[0]!, cwd, maxOutputBytes: MAX_OUTPUT_BYTES };
    return new ProgramStream(new LastingProgram([...command, ...argumentsOf(params)], options), setup, timeoutS);
  },
});
