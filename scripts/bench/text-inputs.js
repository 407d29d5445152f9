// A simulated pulse of 72 bpm in each shape of text and each container, at any length, for timing the readers.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";

const FS = 125;
const START_MS = Date.UTC(2025, 0, 1);

const pulseAt = (timeS) => Math.sin(2 * Math.PI * 1.2 * timeS) + 0.3 * Math.sin(2 * Math.PI * 2.4 * timeS - 1);
/** `row` makes something of each sample's value, its time in ms and its number. */
const rows = (seconds, row) =>
  Array.from({ length: seconds * FS }, (_, i) => row(Math.round(9000 + 1000 * pulseAt(i / FS)), (1000 * i) / FS, i));
const lines = (header, row) => (seconds) => `${header}\n${rows(seconds, row).join("\n")}\n`;
const zip = (files) => zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));
const iso = (ms) => new Date(START_MS + ms).toISOString();
const table = lines("time_ms,ppg", (value, ms) => `${ms},${value}`);

function workbook(seconds) {
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const cell = (place, value) => `<c r="${place}"><v>${value}</v></c>`;
  const data = rows(
    seconds,
    (value, ms, i) => `<row r="${i + 1}">${cell(`A${i + 1}`, ms)}${cell(`B${i + 1}`, value)}</row>`,
  );
  return zip({
    "xl/workbook.xml": `<workbook xmlns:r="${type}"><sheets><sheet name="Data" r:id="a"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="${type}/worksheet" Target="a.xml"/></Relationships>`,
    "xl/a.xml": `<worksheet><sheetData>${data.join("")}</sheetData></worksheet>`,
  });
}

function empatica(seconds) {
  const header = (width) => [START_MS / 1000, FS].map((value) => Array(width).fill(value).join()).join("\n");
  return zip({
    "BVP.csv": lines(header(1), (value) => value)(seconds),
    "ACC.csv": lines(header(3), () => "0,0,64")(seconds),
  });
}

const KINDS = [
  ["CSV", "plain.csv", table],
  ["gzip", "plain.csv.gz", (seconds) => gzipSync(table(seconds))],
  ["Workbook", "book.xlsx", workbook],
  ["Empatica ZIP", "e4.zip", empatica],
  ["JSON", "records.json", (seconds) => JSON.stringify(rows(seconds, (ppg, t) => ({ t, ppg })))],
  ["JSON Lines", "records.jsonl", lines("", (ppg, t) => JSON.stringify({ t, ppg }))],
  ["One row an event", "events.csv", lines("ms,ppg,ax,ay,az", (value, ms) => `${ms},${value},,,\n${ms + 3},,0,0,1`)],
  ["Long form", "long.csv", lines("ms,sensor,value", (value, ms) => `${ms},ppg,${value}\n${ms},temp,33`)],
  ["One line", "line.csv", (seconds) => rows(seconds, (value) => value).join(), ["--fs", `${FS}`]],
  [
    "Labelled lines",
    "serial.txt",
    lines("", (value, ms) => `${iso(ms).slice(11, -1)} -> red=${value - 9}, ir=${value}`),
  ],
  ["Units in cells", "units.csv", lines("time,ppg", (value, ms) => `${ms} ms,${value} mV`)],
  [
    "Garbled, with a clock that wraps",
    "damaged.csv",
    lines("ms,ppg", (value, ms, i) => `${ms % 65_536},${i % 999 === 500 ? "9?#" : value}`),
  ],
  [
    "A sitting every hour",
    "sittings.csv",
    lines("time,ppg", (value, ms) => `${iso(ms + 3_540_000 * Math.floor(ms / 60_000))},${value}`),
  ],
];

/** `write(folder, seconds)` gives the path to analyse, with `flags` if there are any. */
export const TEXT_INPUTS = KINDS.map(([name, file, make, flags]) => ({
  name,
  flags,
  write(folder, seconds) {
    writeFileSync(join(folder, file), make(seconds));
    return join(folder, file);
  },
}));
