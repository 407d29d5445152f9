import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../testing/close.js";
import { scratch } from "../../testing/scratch.js";
import { ecgOf, heartbeats, pulsesOf, tableOf } from "../../testing/strap.js";
import { fingerprint, loadRecord } from "../load.js";
import { openManifest } from "./manifest.js";

function open(manifest, files = {}) {
  const folder = scratch({ "m.json": JSON.stringify(manifest), ...files });
  return { folder, ...openManifest(join(folder, "m.json")) };
}

describe("times that count from the first sample", () => {
  const beatsS = heartbeats({ durationS: 19.5 });
  const [{ ppg }, ecg] = [pulsesOf(beatsS, { fs: 125, durationS: 20 }), ecgOf(beatsS, 125, 20)];
  const recordingFrom = (firstS) =>
    tableOf(
      "time,ppg,ecg",
      Array.from(ppg, (value, i) => [(firstS + i / 125).toFixed(3), value.toFixed(3), ecg[i].toFixed(3)]),
    );
  const load = (entry, files = {}) => {
    const dataset = open({ records: [{ file: "a.csv", ...entry }] }, { "a.csv": recordingFrom(0), ...files });
    return loadRecord(dataset, dataset.records[0]);
  };

  test.each([
    ["seconds", { beats: "b.txt" }, beatsS.join("\n")],
    ["milliseconds", { beats: "b.txt" }, `time_ms\n${beatsS.map((timeS) => 1000 * timeS).join("\n")}`],
    ["samples", { beats: "b.txt" }, `sample\n${beatsS.map((timeS) => 125 * timeS).join("\n")}`],
    ["a stated unit", { beats: { file: "b.txt", unit: "ms" } }, beatsS.map((timeS) => 1000 * timeS).join("\n")],
    ["an ECG channel", { ecg: "ECG" }, ""],
  ])("beats are taken from %s", async (_, entry, text) => {
    expectClose((await load(entry, { "b.txt": text })).reference.beats.timesS, beatsS, 0.002);
  });

  test("rates are taken at times or over windows", async () => {
    const timed = await load({ rates: "r.csv" }, { "r.csv": "time_s,hr_bpm\n1,60\n5,70\n11,90\n" });
    expect(timed.reference.windows.slice(0, 2).map(({ hrBpm }) => hrBpm)).toEqual([65, 80]);
    const own = await load(
      { rates: "r.csv", artifacts: [[9, 10]] },
      { "r.csv": "start_s,end_s,hr_bpm\n0,8,71\n2,10,72\n" },
    );
    expect(own.reference.windows.map(({ hrBpm }) => hrBpm)).toEqual([71, null]);
  });

  test.each([0, 0.6, 1_700_000_000])("fingerprints are those of release 0.1.0, with stamps from %d", async (firstS) => {
    const files = { "a.csv": recordingFrom(firstS), "r.csv": "time_s,hr_bpm\n1,60\n5,70\n11,90\n25,80\n" };
    const entries = [
      { ecg: "ecg" },
      { beats: [0.5, 1.3, 2.1, 24], artifacts: [[1, 2]] },
      { beats: [0.5, 1.3], rates: "r.csv", ecg: "ecg", artifacts: [[4, 6]] },
    ];
    const records = await Promise.all(entries.map((entry) => load(entry, files)));
    expect(records.map(({ origin }) => origin.referenceFingerprint)).toEqual([
      "c85a5619c04e246d",
      "60e17e34f8045187",
      "8d61bcc5e5d4745c",
    ]);
    expect(fingerprint(records[0].signal.ppg)).toBe("21467a7fa7d60b6e");
    expect(records[1].reference.beats.timesS).toEqual([0.5, 1.3, 2.1, 24]);
  });

  test.each([
    [{ beats: "b.txt" }, "400\n1200\n2000\n", /b\.txt: its times run to 2000 s/],
    [{ beats: [0.83, 0.85, 0.82] }, "", /may be intervals/],
    [{ beats: beatsS, artifacts: [[0, 60]] }, "", /no beat or rate outside/],
    [{ rates: "b.txt" }, "t,a,b\n1,70,98\n2,71,98\n", /unclear which/],
    [{ rates: "b.txt" }, "t,rr\n1,800\n2,810\n", /not heart rates/],
    [{ rates: "b.txt" }, "hr\n70\n71\n", /unclear when its rates were measured/],
    [{ intervals: "b.txt" }, "70\n71\n69\n", /usual value, 70, is no time between heartbeats/],
    [{ intervals: "b.txt" }, "0.5\n1.3\n2.1\n2.9\n", /only rise/],
    [{ intervals: "b.txt" }, "a,b\n800,700\n790,710\n", /unclear which holds the intervals: a, b/],
    [{ intervals: "none.csv" }, "", /none\.csv: .*no such file/i],
    [{ ecg: "ekg" }, "", /unknown column "ekg". Did you mean "ecg"/],
    [{ ecg: "b.txt" }, "ecg\n1\n2\n1\n", /Give the rate with "fs" in "ecg"/],
    [{ ecg: "ecg", fromS: 30 }, "", /ends at 20\.0 s.*"fromS"/],
    [{ beats: beatsS, offsetS: 7200 }, "", /starts 2 hours after the record ends/],
  ])("%j is refused with its cause", async (entry, text, cause) => {
    await expect(load(entry, { "b.txt": text })).rejects.toThrow(cause);
  });
});

describe("entries", () => {
  const namesOf = ({ records }) => records.map(({ id, subject, group }) => [id, subject, group]);
  const empty = (...paths) => Object.fromEntries(paths.map((path) => [path, ""]));

  test("a star's match carries over to the other paths, the id and the subject", () => {
    const files = empty(
      "P02/PPG.csv",
      "P10/PPG.csv",
      "P11/other.csv",
      "Q/PPG.csv",
      "rr/02_monday.txt",
      "rr/10_friday.txt",
    );
    const entry = { file: "P*/PPG.csv", intervals: "rr/*_*.txt", accel: { file: "P*/ACC.csv" } };
    const dataset = open({ records: [entry, { ...entry, id: "again-*", subject: "s*" }] }, files);
    expect(namesOf(dataset)).toEqual([
      ["P02", "P02", undefined],
      ["P10", "P10", undefined],
      ["again-02", "s02", undefined],
      ["again-10", "s10", undefined],
    ]);
    const paths = ["P10/PPG.csv", "rr/10_friday.txt", "P10/ACC.csv"].map((path) => join(dataset.folder, path));
    expect(Object.values(dataset.records[1].files)).toEqual(paths);
  });

  test("a pattern passes over hidden files and the references that it also matches", () => {
    const files = empty("a.csv", "a-rr.csv", "b.v2.csv", "b.v2-rr.csv", "._a.csv");
    const { records } = open({ records: [{ file: "*.csv", intervals: "*-rr.csv" }] }, files);
    expect(records.map(({ id }) => id)).toEqual(["a", "b.v2"]);
  });

  test("stars are filled in order, or by number", () => {
    const entry = { file: "S*/*.csv", ecg: "II", subject: "S*", group: "{2}" };
    expect(namesOf(open({ records: [entry] }, empty("S1/run.csv", "S1/walk.csv")))).toEqual([
      ["S1-run", "S1", "run"],
      ["S1-walk", "S1", "walk"],
    ]);
  });

  test("the parts of one file are one subject, and are named by their groups", () => {
    const records = [
      { group: "rest", toS: 60 },
      { group: "run", fromS: 60, toS: 120 },
      { group: "rest", fromS: 120 },
    ];
    expect(namesOf(open({ file: "anna.csv", ecg: "II", records }))).toEqual([
      ["anna-rest-0", "anna", "rest"],
      ["anna-run", "anna", "run"],
      ["anna-rest-120", "anna", "rest"],
    ]);
  });

  test("parts of files that share a name are told apart by their folders", () => {
    const records = ["P02", "P03"].map((person) => ({ file: `${person}/watch/PPG.csv` }));
    expect(namesOf(open({ ecg: "II", toS: 60, group: "rest", records }))).toEqual([
      ["P02-rest", "P02", "rest"],
      ["P03-rest", "P03", "rest"],
    ]);
  });

  test("a record with a reference of its own takes none from the top", () => {
    const records = [{ file: "a.csv" }, { file: "b.csv", rates: "hr.csv", subject: 7 }];
    const dataset = open({ intervals: "rr.csv", group: "all", records });
    expect(dataset.records.map(({ files }) => Object.keys(files))).toEqual([
      ["ppg", "intervals"],
      ["ppg", "rates"],
    ]);
    expect(namesOf(dataset)).toEqual([
      ["a", undefined, "all"],
      ["b", "7", "all"],
    ]);
  });

  test.each([
    [{ file: "a.csv", beat: [1] }, /records\.0: unknown key "beat". Did you mean "beats"/],
    [
      { file: "a.csv", intervals: { file: "b.csv", colum: "rr" } },
      /intervals: unknown key "colum". Did you mean "column"/,
    ],
    [{ file: "a.csv", ecg: "II", align: "yes" }, /align: .*"auto"|auto/],
    [{ file: "a.csv" }, /records\.0: needs a reference/],
    [{ ecg: "II" }, /records\.0: needs a "file"/],
    [{ file: "a.csv", ecg: "II", fromS: 5, toS: 5 }, /"toS" must be later/],
    [{ file: "P*/a.csv", ecg: "II" }, /no file matches "P\*\/a\.csv"/],
    [{ file: "*.txt", ecg: "II", id: "x" }, /two records are called "x"/],
  ])("%j is refused with its cause", (entry, cause) => {
    expect(() => open({ records: [entry] }, empty("a.txt", "b.txt"))).toThrow(cause);
  });
});
