import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { zipMembers } from "../../formats/archive.js";
import { openFile } from "../../formats/file.js";
import { REAL_DATA, REAL_SAMPLES } from "../../testing/real-data.js";
import { scratch } from "../../testing/scratch.js";
import { onOtherClock } from "../../testing/strap.js";
import { loadRecord } from "../load.js";
import { openDataset } from "../locate.js";
import { align, betterShift } from "./align/align.js";

describe.skipIf(!REAL_SAMPLES)("GalaxyPPG", () => {
  async function loadAll(entry) {
    const records = [{ file: "P*/GalaxyWatch/PPG.csv", intervals: "P*/PolarH10/IBI.csv", ...entry }];
    const folder = scratch({ "m.json": JSON.stringify({ records }) });
    for (const member of await zipMembers(openFile(join(REAL_SAMPLES, "galaxyppg.zip")))) {
      const [file, path] = [member.open(), join(folder, member.name)];
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, file.read(0, file.size));
    }
    const dataset = openDataset(join(folder, "m.json"));
    return Promise.all(dataset.records.map(async (source) => (await loadRecord(dataset, source)).origin));
  }

  test("both offsets are found, and the jump in one strap's stamps", async () => {
    const [p02, p03] = await loadAll({ align: "auto" });
    expect(Math.abs(p02.alignment.offsetS + 32_403)).toBeLessThan(1);
    expect(Math.abs(p03.alignment.offsetS + 32_398.5)).toBeLessThan(1);
    // There the file has an interval that is 4.3 s longer than the step of its stamps.
    expect(p03.warnings.join()).toMatch(/jumps by -4\.3 s/);
    expect(p02.warnings.join()).not.toMatch(/jumps/);
  });

  test("an offset that is 20 s out brings a warning", async () => {
    for (const { warnings } of await loadAll({ offsetS: -32_380 })) expect(warnings.join()).toMatch(/far better/);
  });

  test("the other person's strap is refused", async () => {
    const swapped = { file: "P02/GalaxyWatch/PPG.csv", intervals: "P03/PolarH10/IBI.csv", align: "auto" };
    await expect(loadAll(swapped)).rejects.toThrow(/fits the recording nowhere/);
  });
});

test.skipIf(!REAL_DATA)(
  "BIDMC's beats raise no alarm, are found again when moved, and fit no other record",
  async () => {
    const dataset = openDataset("bidmc", REAL_DATA);
    const records = await Promise.all(dataset.records.map((source) => loadRecord(dataset, source)));
    let found = 0;
    for (const [i, { signal, reference }] of records.entries()) {
      expect(betterShift(signal, reference.beats)).toBeNull();
      expect(align(signal, records.at(i - 1).reference.beats).status).not.toBe("found");
      const moved = align(signal, { timesS: onOtherClock(reference.beats.timesS, 20, 300), excluded: [] });
      if (moved.status !== "found") continue;
      // The monitors delay one channel against the other by up to a second or so.
      expect(Math.abs(moved.shift.offsetS - 20)).toBeLessThan(1.5);
      found++;
    }
    expect(found).toBeGreaterThanOrEqual(50);
  },
);
