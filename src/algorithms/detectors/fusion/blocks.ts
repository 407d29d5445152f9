import { TIME_EPSILON_S } from "../../../core/spans.js";
import type { Detection, DetectorInput } from "../../stage.js";

const BLOCK_S = 600;
const MARGIN_S = 30;
/** Two blocks may place the beat at their seam a little apart. */
const SAME_BEAT_S = 0.12;

/** Runs a detector on overlapping blocks of a long signal, so that its working memory does not grow with the length. */
export function detectInBlocks(input: DetectorInput, detect: (block: DetectorInput) => Required<Detection>): Detection {
  const { fs, samples, windows } = input;
  const count = Math.ceil(samples.length / fs / BLOCK_S);
  if (count <= 1) return detect(input);
  const coreS = samples.length / fs / count;
  const windowS = windows[0] ? windows[0].endS - windows[0].startS : 0;
  const whole: Required<Detection> = { beats: [], intervalTimes: [], kept: [], windows: [] };
  for (let block = 0; block < count; block++) {
    const [fromS, toS] = [block * coreS, (block + 1) * coreS];
    const start = Math.max(0, Math.round((fromS - MARGIN_S) * fs));
    const offsetS = start / fs;
    const cut = (channel: Float64Array): Float64Array =>
      channel.subarray(start, Math.round((toS + windowS + MARGIN_S) * fs));
    const own = windows.filter(({ startS }) => startS >= fromS - TIME_EPSILON_S && startS < toS - TIME_EPSILON_S);
    const found = detect({
      ...input,
      samples: cut(samples),
      raw: cut(input.raw),
      extraPpg: input.extraPpg.map(cut),
      extraRaw: input.extraRaw?.map(cut),
      accel: input.accel.map(cut),
      windows: own.map(({ startS, endS }) => ({ startS: startS - offsetS, endS: endS - offsetS })),
      trace: (panel, name, values) => input.trace(panel, name, values, offsetS),
    });
    for (const [i, { hrBpm, confidence }] of found.windows.entries()) {
      // A day has 86,400 windows, and an object made by spreading takes several times the memory.
      whole.windows.push({ startS: own[i]!.startS, endS: own[i]!.endS, hrBpm, confidence });
    }
    const lastS = whole.beats.at(-1) ?? Number.NEGATIVE_INFINITY;
    for (const [i, timeS] of found.beats.entries()) {
      if (timeS + offsetS < Math.max(fromS, lastS + 2 * SAME_BEAT_S) - SAME_BEAT_S || timeS + offsetS >= toS) continue;
      whole.beats.push(timeS + offsetS);
      whole.intervalTimes.push(found.intervalTimes[i]! + offsetS);
      whole.kept.push(found.kept[i]!);
    }
  }
  return whole;
}
