import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "../../core/errors.js";
import { expectClose } from "../../testing/close.js";
import { ppgEval } from "../../testing/command.js";
import { annotationFile, matFile, simulatedPair, wfdbFiles } from "../../testing/dataset-files.js";
import { scratch } from "../../testing/scratch.js";
import { loadRecord } from "../load.js";
import { openDataset } from "../locate.js";
import { openFound } from "./open.js";

const { ppg, ecg, beatsS } = simulatedPair();
const both = { PLETH: ppg, II: ecg };
const labels = annotationFile(Array.from({ length: 20 }, (_, i) => 50 + 125 * i));
const csv = (head) => `${head}\n${Array.from(ppg, (value, i) => `${i / 125},${value},${ecg[i]}\n`).join("")}`;
const idsOf = ({ records }) => records.map(({ id }) => id);
const load = (dataset, id, options) =>
  loadRecord(
    dataset,
    dataset.records.find((source) => source.id === id),
    options,
  );

describe("a folder", () => {
  test("each recording with a reference is a record, and every other file has its reason", async () => {
    const folder = scratch({
      ...wfdbFiles("a", both, 125, " subject_id 17"),
      ...wfdbFiles("deep/er/b", { PLETH: ppg }),
      "deep/er/b.qrs": labels,
      ...wfdbFiles("c", both),
      "c.atr": labels,
      "d.csv": csv("time,ppg,ecg"),
      ...wfdbFiles("breathing", { PLETH: ppg }),
      "breathing.breath": annotationFile([100, 500, 900, 1300]),
      ...wfdbFiles("no-pulse", { II: ecg }),
      "volts.csv": csv("time,ppg,v"),
      "empty.csv": "",
      ".DS_Store": "x",
    });
    symlinkSync(folder, join(folder, "loop"), "junction");
    const dataset = await openFound(folder);
    expect([idsOf(dataset), dataset.records[0].subject]).toEqual([["a", "b", "c", "d"], "17"]);
    expect(dataset.skipped.map(({ file, reason }) => `${file}: ${reason}`)).toEqual([
      "breathing.breath: these labels are no record's reference",
      "breathing.hea: it has a PPG, but no ECG or beat annotation (it has PLETH)",
      "empty.csv: the file is empty. Copy or download it again.",
      "loop: it is the same as another entry, through a link",
      "no-pulse.hea: no channel is named as a PPG (it has II)",
      "volts.csv: it has a PPG, but no ECG or beat annotation (it has time; ppg; v)",
    ]);
    const labelledS = Array.from({ length: 20 }, (_, i) => 0.4 + i);
    for (const [id, expected] of Object.entries({ a: beatsS, b: labelledS, c: labelledS, d: beatsS })) {
      expectClose((await load(dataset, id)).reference.heartbeats.timesS, expected, 0.002);
    }
  });

  test("a dead lead gives way to a live one, and an LED's name stands for a PPG", async () => {
    const dead = wfdbFiles("a", { PLETH: ppg, II: ecg.map(() => 0), V: ecg });
    const dataset = await openFound(scratch({ ...dead, "b.csv": csv("time,ir,ecg") }));
    for (const id of ["a", "b"]) expectClose((await load(dataset, id)).reference.heartbeats.timesS, beatsS, 0.002);
    expect((await load(dataset, "a")).origin.warnings).toEqual(["The reference is from V, as much of II is unusable."]);
  });

  test("leads that the layout lists but the segment lacks are passed over", async () => {
    const layout = ["II", "V", "III", "PLETH"].map((name) => `~ 0 1 8 0 0 0 0 ${name}\n`).join("");
    const dataset = await openFound(
      scratch({
        "a.hea": "a/3 4 125 3500\nlayout 0\ns1 2500\n~ 1000\n",
        "layout.hea": `layout 4 125 0\n${layout}`,
        ...wfdbFiles("s1", { PLETH: ppg, V: ecg }),
      }),
    );
    expectClose((await load(dataset, "a")).reference.heartbeats.timesS, beatsS, 0.002);
  });

  test("files of one name are told apart by their paths", async () => {
    const dataset = await openFound(
      scratch({
        ...wfdbFiles("x/a", both),
        ...wfdbFiles("y/a", both),
        "y/a.csv": csv("time,ppg,ecg"),
        ...wfdbFiles("y/b", both),
      }),
    );
    expect(idsOf(dataset)).toEqual(["b", "x/a", "y/a.csv", "y/a.hea"]);
  });

  test("segments are not records, and a cut reads only those that it needs", async () => {
    const dataset = await openFound(
      scratch({
        "p000001-2100-01-01-00-00.hea": "p000001-2100-01-01-00-00/2 2 125 5000\ns1 2500\ns2 2500\n",
        ...wfdbFiles("s1", both),
        ...wfdbFiles("s2", both),
        "s1.dat": "cut short",
      }),
    );
    expect([dataset.records.map(({ subject }) => subject), dataset.skipped]).toEqual([["p000001"], []]);
    await expect(loadRecord(dataset, dataset.records[0])).rejects.toThrow(/s1\.dat/);
    const { reference, ecg: kept } = await loadRecord(dataset, dataset.records[0], { fromS: 20, withEcg: true });
    expectClose(reference.beats.timesS, beatsS, 0.002);
    expectClose(kept.samples, ecg, 0.001);
  });

  test("a damaged record fails alone, and the report names no folder", async () => {
    const cwd = scratch({
      ...wfdbFiles("ward/good", both),
      ...wfdbFiles("ward/labels", { PLETH: ppg }),
      "ward/labels.atr": labels.subarray(0, 11),
      "ward/header.hea": "header two signals",
      "ward/notes.txt": "Recorded on Tuesday.",
    });
    const { code, stdout } = await ppgEval(
      ["run", "--dataset", "ward", "--algorithm", "erma", "--jobs", "1", "--json"],
      { cwd },
    );
    const { results, skipped } = JSON.parse(stdout);
    expect([code, results[0].dataset, skipped.map(({ file }) => file), stdout.includes(cwd)]).toEqual([
      3,
      "ward",
      ["notes.txt"],
      false,
    ]);
    expect(results[0].records.map(({ status, error }) => error ?? status)).toEqual([
      "ok",
      expect.stringMatching(/^header\.hea: its first line/),
      expect.stringMatching(/^labels\.atr: it is cut short/),
    ]);
  });

  test("openDataset gives the same without waiting, and the same refusal", async () => {
    const folder = join(scratch({ ...wfdbFiles("bidmc/a", both), "none/a.csv": csv("time,ppg,resp") }), "bidmc");
    expect(openDataset(folder)).toEqual({ ...(await openFound(folder)), name: "bidmc-files" });
    const refused = () => openDataset(join(folder, "../none"));
    expect(refused).toThrow(InputError);
    expect(refused).toThrow(/no recording below it.*\n {2}a\.csv: it has a PPG, but no ECG/);
  });
});

describe("a ppg-beats collection", () => {
  const slow = simulatedPair({ fs: 64 }, 256);
  const data = [
    { ppg: { v: ppg, fs: 125 }, ekg: { v: ecg, fs: 125 }, fix: { subj_id: "p1", af_status: 1 } },
    {
      ppg: { v: slow.ppg, fs: 64 },
      ecg: { v: slow.ecg, fs: 256, rpeaks: [257, 513, 513, 769, 1025] },
      acc_ppg_site: { v: Array.from({ length: 640 }, (_, i) => i), fs: 32 },
      fix: { subj_id: 7, group: "n" },
    },
    { ppg: { v: slow.ppg, fs: 64 }, ecg: { v: slow.ecg, fs: 256 } },
    { ppg: { v: ppg, fs: 125 } },
    { ppg: { v: ppg }, ekg: { v: ecg, fs: 125 } },
    { ekg: { v: ecg, fs: 125 } },
  ];
  const open = (variables) => openFound(join(scratch({ "set.mat": matFile(variables) }), "set.mat"));

  test("each element is a record, with its subject, group, reference and accelerometer", async () => {
    const dataset = await open({ data });
    expect([
      dataset.name,
      ...dataset.records.slice(0, 3).map(({ id, subject, group }) => [id, subject, group]),
    ]).toEqual(["set", ["01", "p1", "af"], ["02", "7", "n"], ["03", undefined, undefined]]);
    const [af, labelled, detected] = await Promise.all(["01", "02", "03"].map((id) => load(dataset, id)));
    expect([af.reference.noHrv, labelled.reference.noHrv, labelled.ecg]).toEqual([true, undefined, undefined]);
    expect([labelled.reference.beats.timesS, labelled.signal.accel[0].length]).toEqual([[1, 2, 3, 4], 1280]);
    expect([...labelled.signal.accel[0].slice(100, 103)]).toEqual([50, 50.5, 51]);
    expectClose(detected.reference.beats.timesS, slow.beatsS, 0.002);

    const part = await load(dataset, "02", { fromS: 1.5, withEcg: true });
    expect([part.reference.beats.timesS, part.signal.accel[0][0], part.ecg.samples[0]]).toEqual([
      [0.5, 1.5, 2.5],
      48,
      slow.ecg[384],
    ]);
  });

  test.each([
    ["04", /set\.mat, data\(4\): it has no ECG/],
    ["05", /data\(5\): it has no ppg\.fs/],
    ["06", /data\(6\): it has no ppg\.v/],
  ])("element %s fails alone", async (id, message) => {
    await expect(load(await open({ data }), id)).rejects.toThrow(message);
  });

  test("in a folder, its records are named after it", async () => {
    const { records, skipped } = await openFound(
      scratch({
        "sitting.mat": matFile({ data: data.slice(1, 3) }),
        "one.mat": matFile({ data: data[2] }),
        "pulse.mat": matFile({ data: data[3] }),
      }),
    );
    expect(records.map(({ id, group }) => [id, group])).toEqual([
      ["one", undefined],
      ["sitting/01", "n"],
      ["sitting/02", "sitting"],
    ]);
    expect(skipped).toEqual([{ file: "pulse.mat", reason: expect.stringContaining("no ECG") }]);
  });

  test("another MAT file, or too many elements, is refused", async () => {
    await expect(open({ data: ppg })).rejects.toThrow(/no ppg-beats collection/);
    await expect(open({ data: new Array(10_001).fill({ ppg: 1 }) })).rejects.toThrow(/limit of 10000 records/);
  });
});
