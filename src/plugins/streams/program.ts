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
  }

  abort(): void {
    void this.program.kill();
  }

  /** Adds one line to the answer, and says whether it was the last. */
  private read(line: string, answer: StreamAnswer): boolean {
    const text = line.trim();
    if (text === "ok") return true;
    const [, word, value = ""] = ANSWER.exec(text) ?? [];
    if (word !== "beat" && word !== "hr") this.program.log(text && `${text}\n`);
    else if (word === "hr" && /^none$/i.test(value)) answer.hrBpm = null;
    else if (!DECIMAL.test(value)) {
      const cure = word === "hr" ? 'a rate such as "hr 72.5", or "hr none"' : 'a sample number such as "beat 120.5"';
      throw new Error(`said "${text.slice(0, 60)}", which is not a number. Give ${cure}`);
    } else if (word === "hr") answer.hrBpm = Number(value);
    else {
      answer.beats ??= [];
      answer.beats.push(Number(value) / this.setup.fs);
    }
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
