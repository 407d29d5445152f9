// Small simulated files in the layouts of the datasets.
import { simulate } from "../datasets/simulated/simulator.js";

/** A simulated PPG, and an ECG of narrow R waves at its beats with broad T waves after them. */
export function simulatedPair(options = {}, ecgHz = 125) {
  const { signal, beatsS } = simulate({ fs: 125, durationS: 20, ...options });
  const bell = (offsetS, widthS) => Math.exp(-0.5 * (offsetS / widthS) ** 2);
  const ecg = Float64Array.from({ length: (signal.ppg.length * ecgHz) / signal.fs }, (_, i) =>
    beatsS.reduce((sum, beatS) => sum + bell(i / ecgHz - beatS, 0.012) + 0.4 * bell(i / ecgHz - beatS - 0.25, 0.05), 0),
  );
  return { signal, ppg: signal.ppg, ecg, beatsS };
}

/** The header and the format 16 samples of a WFDB record, from channels by name. */
export function wfdbFiles(path: string, channels: Record<string, Float64Array>, fs = 125, comment = "") {
  const name = path.split("/").at(-1);
  const series = Object.values(channels);
  const stored = series.map((x) => Int16Array.from(x, (v) => (Number.isNaN(v) ? -32_768 : Math.round(1000 * v))));
  const frames = Int16Array.from({ length: series[0].length * series.length }, (_, i) =>
    stored[i % series.length].at(Math.floor(i / series.length)),
  );
  const lines = Object.keys(channels).map((label, i) => {
    const [checksum] = Int16Array.of(stored[i].reduce((sum, value) => sum + value, 0));
    return `${name}.dat 16 1000/mV 16 0 ${stored[i][0]} ${checksum} 0 ${label}\n`;
  });
  return {
    [`${path}.hea`]: `${name} ${series.length} ${fs} ${series[0].length}\n${lines.join("")}#${comment}\n`,
    [`${path}.dat`]: Buffer.from(frames.buffer),
  };
}

/** A WFDB annotation file of normal beats, each under 1,024 samples after the last. */
export function annotationFile(samples: number[]) {
  const words = samples.map((sample, i) => (1 << 10) | (sample - (samples[i - 1] ?? 0)));
  return Buffer.from(Uint16Array.of(...words, 0).buffer);
}

const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const tagged = (type, bytes) =>
  Buffer.concat([bytesOf(Uint32Array.of(type, bytes.length)), bytes, Buffer.alloc(-bytes.length & 7)]);

function matArray(value, name = "") {
  const array = (kind, shape, ...body) => {
    const head = [tagged(6, bytesOf(Uint32Array.of(kind, 0))), tagged(5, bytesOf(Int32Array.from(shape)))];
    return tagged(14, Buffer.concat([...head, tagged(1, Buffer.from(name)), ...body]));
  };
  if (typeof value === "string") return array(4, [1, value.length], tagged(4, Buffer.from(value, "utf16le")));
  const items = typeof value === "object" && "length" in value ? [...value] : [value];
  if (items.every((item) => typeof item === "number")) {
    return array(6, [items.length, Math.min(1, items.length)], tagged(9, bytesOf(Float64Array.from(items))));
  }
  if ("length" in items[0]) {
    const columns = [...items[0]].flatMap((_, i) => items.map((row) => row[i]));
    return array(6, [items.length, items[0].length], tagged(9, bytesOf(Float64Array.from(columns))));
  }
  const fields = [...new Set(items.flatMap(Object.keys))];
  return array(
    2,
    [1, items.length],
    bytesOf(Uint32Array.of(0x4_0005, 32)),
    tagged(1, Buffer.from(fields.map((field) => field.padEnd(32, "\0")).join(""))),
    ...items.flatMap((item) => fields.map((field) => matArray(item[field] ?? []))),
  );
}

/** A Level 5 file of texts, numbers, vectors, lists of rows, structs and lists of structs. */
export function matFile(variables: Record<string, unknown>) {
  const header = Buffer.from(`${"MATLAB 5.0 MAT-file, simulated".padEnd(124)}\0\x01IM`, "latin1");
  return Buffer.concat([header, ...Object.entries(variables).map(([name, value]) => matArray(value, name))]);
}
