// A simulated pulse of 72 bpm in each binary format, at any length, for timing the readers.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { bytesOf, edf, matLevel5, matV73, npy } from "./binary-writers.js";

const FS = 125;
const FRAME_HZ = 30;
const SEGMENT_S = 10;

const pulseAt = (timeS) => Math.sin(2 * Math.PI * 1.2 * timeS) + 0.3 * Math.sin(2 * Math.PI * 2.4 * timeS - 1);
const pulse = (seconds) => Float64Array.from({ length: seconds * FS }, (_, i) => Math.round(1000 * pulseAt(i / FS)));
const npyOf = (values) => npy("'<f8'", `(${values.length},)`, bytesOf(Float64Array, values));

function ffmpeg(input, flags, path) {
  execFileSync("ffmpeg", ["-v", "error", "-y", ...flags.split(" "), path], { input });
}

function save(folder, name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

function wfdbHeader(folder, name, format, values) {
  const checksum = values.reduce((sum, value) => (sum + value) & 0xffff, 0);
  const signal = `${name}.dat ${format} 1000/NU 16 0 0 ${checksum} 0 PLETH`;
  return save(folder, `${name}.hea`, `${name} 1 ${FS} ${values.length}\n${signal}\n`);
}

function wfdb(folder, name, values) {
  save(folder, `${name}.dat`, bytesOf(Int16Array, values));
  return wfdbHeader(folder, name, 16, values);
}

function wfdbSegments(folder, seconds) {
  const [values, length] = [pulse(seconds), SEGMENT_S * FS];
  const lines = Array.from({ length: Math.ceil(seconds / SEGMENT_S) }, (_, i) => {
    const part = values.subarray(i * length, (i + 1) * length);
    wfdb(folder, `part${i}`, part);
    return `part${i} ${part.length}\n`;
  });
  return save(folder, "parts.hea", `parts/${lines.length} 1 ${FS} ${values.length}\n${lines.join("")}`);
}

function wfdbFlac(folder, seconds) {
  const values = pulse(seconds);
  ffmpeg(bytesOf(Int16Array, values), "-f s16le -ar 96000 -i - -f flac", join(folder, "flac.dat"));
  return wfdbHeader(folder, "flac", 516, values);
}

function video(folder, seconds) {
  const frames = Array.from({ length: seconds * FRAME_HZ }, (_, i) =>
    Buffer.alloc(3 * 16 * 16, Buffer.of(200 - 10 * pulseAt(i / FRAME_HZ), 40, 20)),
  );
  const path = join(folder, "finger.mkv");
  ffmpeg(Buffer.concat(frames), `-f rawvideo -pix_fmt rgb24 -s 16x16 -r ${FRAME_HZ} -i - -c:v ffv1`, path);
  return path;
}

const edfOf = (seconds, options) => edf([{ name: "Pleth", perRecord: FS, values: pulse(seconds) }], options);
const matOf = (seconds) => ({ data: { ppg: { v: pulse(seconds), fs: FS } } });
const npzOf = (seconds) => zipSync({ "ppg.npy": npyOf(pulse(seconds)), "fs.npy": npyOf([FS]) });

/** `await write(folder, seconds)` gives the path to analyse, with `flags` if there are any. */
export const BINARY_INPUTS = [
  { name: "WFDB", write: (folder, seconds) => wfdb(folder, "plain", pulse(seconds)) },
  { name: "WFDB in segments", write: wfdbSegments },
  { name: "WFDB in FLAC", write: wfdbFlac, needsFfmpeg: true },
  { name: "EDF", write: (folder, seconds) => save(folder, "pulse.edf", edfOf(seconds)) },
  { name: "BDF", write: (folder, seconds) => save(folder, "pulse.bdf", edfOf(seconds, { isBdf: true })) },
  {
    name: "MAT Level 5",
    write: (folder, seconds) => save(folder, "level5.mat", matLevel5(matOf(seconds), { isCompressed: true })),
  },
  { name: "MAT v7.3", write: async (folder, seconds) => save(folder, "v73.mat", await matV73(matOf(seconds))) },
  {
    name: ".npy",
    write: (folder, seconds) => save(folder, "pulse.npy", npyOf(pulse(seconds))),
    flags: ["--fs", `${FS}`],
  },
  { name: ".npz", write: (folder, seconds) => save(folder, "pulse.npz", npzOf(seconds)) },
  { name: "video", write: video, needsFfmpeg: true },
];
