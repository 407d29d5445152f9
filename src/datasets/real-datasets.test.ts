import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { GUESS_BPM } from "../core/estimate.js";
import { mean } from "../dsp/statistics.js";
import { detectPolarity } from "../recordings/polarity.js";
import { REAL_DATA, REAL_SAMPLES } from "../testing/real-data.js";
import { openFound } from "./found/open.js";
import { fingerprint, loadRecord } from "./load.js";
import { openDataset } from "./locate.js";

const has = (name) => REAL_DATA !== "" && existsSync(join(REAL_DATA, name));
const loadAll = (dataset) => Promise.all(dataset.records.map((source) => loadRecord(dataset, source)));

describe("real datasets", { timeout: 120_000 }, () => {
  test.runIf(has("bami1"))("bami1's reference is 42.4 bpm from the guess, and its pulses point up", async () => {
    const records = await loadAll(openDataset("bami1", REAL_DATA));
    const errors = records.map(({ reference }) =>
      mean(reference.windows.map(({ hrBpm }) => Math.abs(hrBpm - GUESS_BPM))),
    );
    expect([records.length, mean(errors)]).toEqual([24, expect.closeTo(42.4, 1)]);
    // In the first minute the subjects stand still.
    const down = records.filter(({ signal }) => detectPolarity(signal.ppg.subarray(0, 3000), 50) === "down");
    expect(down.length).toBeLessThan(records.length / 4);
  });

  test.runIf(has("wrist"))("every window of wrist has a rate, and every sample is valid", async () => {
    for (const { signal, reference } of await loadAll(openDataset("wrist", REAL_DATA))) {
      expect([signal.ppg, ...signal.accel].map((channel) => channel.every(Number.isFinite))).toEqual([
        true,
        true,
        true,
        true,
      ]);
      expect(reference.windows.filter(({ hrBpm }) => !(hrBpm > 40 && hrBpm < 200))).toEqual([]);
    }
  });

  test.runIf(has("mimic-af"))("read as a plain folder, mimic-af's sinus records are the same", async () => {
    const sinusOf = async (dataset) => {
      const records = dataset.records.filter(({ id }) => id.includes("non_af"));
      const loaded = await loadAll({ ...dataset, records });
      return loaded.map(({ signal, reference }, i) => [
        records[i].subject,
        fingerprint(signal.ppg),
        JSON.stringify(reference),
      ]);
    };
    const builtIn = await sinusOf(openDataset("mimic-af", REAL_DATA));
    expect(new Set(builtIn.map(([subject]) => subject)).size).toBe(16);
    expect(await sinusOf(await openFound(join(REAL_DATA, "mimic-af")))).toEqual(builtIn);
  });

  test.runIf(REAL_SAMPLES)(
    "of PhysioNet's samples, the whole records are found and their segments are not",
    async () => {
      const { records } = await openFound(join(REAL_SAMPLES, "wfdb"));
      expect(records.map(({ id }) => id)).toEqual([
        "041s",
        "a103l",
        "bidmc01",
        "mixedsignals",
        "p000878-2137-10-26-16-57",
        "v102s",
      ]);
    },
  );
});
