import { resolve } from "node:path";
import { fileError, messageOf } from "../core/errors.js";
import { ProgramNotFound, runProgram } from "../system/program.js";
import type { ChannelFile } from "./channels.js";
import { type DataFile, GET_AGAIN, withDiskPath } from "./file.js";
import type { Format } from "./format.js";
import { hasVideoSignature, VIDEO_EXTENSION } from "./video-signatures.js";

const SIDE = 64;
const PIXELS = SIDE * SIDE;
const MAX_ERRORS = 20;
const INSTALL =
  'Install it ("sudo apt install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg") and put it on the PATH.';
/** ffmpeg's names for streams outside any container. It gives them 25 frames a second unless they state a rate. */
const NEVER_TIMED = /^(mjpeg|image2|\w+_pipe)$/;
const MAYBE_TIMED = /^(h26\d|hevc|vvc|m4v|obu|av1|vc1|dirac)$/;

/** What ffmpeg gave, whether or not it came to the end. */
interface Decoded {
  container: string;
  timesS: number[];
  /** The mean red, green and blue of each frame. */
  colours: number[][];
  errors: string[];
  failure?: unknown;
}

function ffmpegCommand(path: string, timingFlag: string): string[] {
  // showinfo logs each frame's real time. The frames then pass with even times, so that none is dropped or repeated.
  const filters = `showinfo=checksum=0,scale=${SIDE}:${SIDE}:flags=area+accurate_rnd+full_chroma_int,settb=1/25,setpts=N`;
  const input = ["-protocol_whitelist", "file", "-i", `file:${resolve(path)}`, "-map", "0:V:0"];
  const output = ["-vf", filters, timingFlag, "passthrough", "-pix_fmt", "rgb24", "-f", "rawvideo", "-"];
  return ["ffmpeg", "-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info", ...input, ...output];
}

function frameReader({ colours }: Decoded): (chunk: Buffer) => void {
  let pending: Buffer = Buffer.alloc(0);
  return (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    for (; pending.length >= 3 * PIXELS; pending = pending.subarray(3 * PIXELS)) {
      for (const [colour, means] of colours.entries()) {
        let sum = 0;
        for (let i = colour; i < 3 * PIXELS; i += 3) sum += pending[i]!;
        means.push(sum / PIXELS);
      }
    }
  };
}

function logReader(decoded: Decoded): (text: string) => void {
  let partialLine = "";
  let tickS = Number.NaN;
  return (text) => {
    const lines = (partialLine + text).split("\n");
    partialLine = lines.pop()!;
    for (const line of lines) {
      const base = /showinfo.*config in time_base: (\d+)\/(\d+)/.exec(line);
      const frame = /showinfo.* n: *\d+ pts: *(\S+)/.exec(line);
      const error = /\[(?:error|fatal)\] (.*)/.exec(line)?.[1];
      decoded.container ||= /Input #0, (\S+), from/.exec(line)?.[1] ?? "";
      if (base) tickS = Number(base[1]) / Number(base[2]);
      if (frame) decoded.timesS.push(Number(frame[1]) * tickS);
      // The even times start again where the picture changes size, which is no damage.
      const isDamage = error !== undefined && !/monoton/i.test(error);
      if (isDamage && decoded.errors.length < MAX_ERRORS) decoded.errors.push(error.trim());
    }
  };
}

async function decode(path: string, timingFlag = "-fps_mode"): Promise<Decoded> {
  const decoded: Decoded = { container: "", timesS: [], colours: [[], [], []], errors: [] };
  try {
    await runProgram(ffmpegCommand(path, timingFlag), {
      onOutput: frameReader(decoded),
      onErrorOutput: logReader(decoded),
    });
  } catch (failure) {
    decoded.failure = failure;
  }
  // The flag had another name before ffmpeg 5.1.
  const isOld = timingFlag === "-fps_mode" && decoded.errors.some((error) => error.includes("option 'fps_mode'"));
  return isOld ? decode(path, "-vsync") : decoded;
}

function checkDecoded(path: string, { failure, errors, timesS, colours }: Decoded): void {
  if (failure instanceof ProgramNotFound) {
    throw fileError(path, "reading video needs ffmpeg, which was not found", INSTALL);
  }
  if (errors.some((error) => error.includes("matches no streams"))) {
    throw fileError(path, "ffmpeg finds no picture in it", "Check that it is a video, and not sound alone.");
  }
  if (failure) {
    const cause = `ffmpeg cannot read it as video (${errors[0] ?? messageOf(failure)})`;
    throw fileError(path, cause, `It may be cut short. ${GET_AGAIN}`);
  }
  const cut = errors.find((error) => /partial file|ended prematurely/i.test(error));
  const frames = colours[0]!.length;
  if (cut || frames === 0) {
    throw fileError(path, `it is cut short or holds no frames${cut ? ` (${cut})` : ""}`, GET_AGAIN);
  }
  if (frames !== timesS.length) {
    const cause = `ffmpeg gave ${frames} frames for ${timesS.length} times, so they cannot be placed`;
    throw fileError(path, cause, "Convert it to MP4 first.");
  }
  if (frames === 1) throw fileError(path, "it is a single picture", "Give a video.");
}

/** Each frame's time and mean red, green and blue, streamed through the user's ffmpeg. */
async function openVideo(file: DataFile): Promise<ChannelFile> {
  const decoded = await withDiskPath(file, decode);
  checkDecoded(file.path, decoded);
  const { container, timesS, colours, errors } = decoded;
  const warnings = errors.length > 0 ? [`ffmpeg found damage in the video: ${errors[0]}`] : [];
  if (MAYBE_TIMED.test(container)) {
    warnings.push(
      `A bare ${container} stream has no times, so its frame rate may be ffmpeg's guess. Set it with --fs.`,
    );
  }
  const first = NEVER_TIMED.test(container) ? 1 : 0;
  const columns = [timesS, ...colours].slice(first);
  return {
    path: file.path,
    channels: ["time [s]", "R", "G", "B"].slice(first).map((name) => ({ name })),
    read: (indices) => indices.map((index) => Float64Array.from(columns[index]!)),
    warnings,
  };
}

export const VIDEO: Format = {
  hasSignature: hasVideoSignature,
  extension: VIDEO_EXTENSION,
  isStreamed: true,
  open: openVideo,
};
