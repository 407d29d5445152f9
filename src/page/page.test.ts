import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { launchChromium } from "../../scripts/chromium.js";
import { simulate } from "../datasets/simulated/simulator.js";
import { ppgEval } from "../testing/command.js";
import { scratch } from "../testing/scratch.js";
import { csvOf, studyFiles } from "../testing/study.js";

describe.skipIf(!inject("present").chromium)("in Chromium", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  /** Runs a command and opens its page. The test fails on any console error, dialog or request. */
  async function open(line, { files = {}, name = "report.html", ...context } = {}) {
    const cwd = scratch(files);
    await ppgEval([...line.split(" "), "--out", "."], { cwd });
    const url = pathToFileURL(join(cwd, name)).href;
    const page = await browser.newPage(context);
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    await page.waitForSelector("figure svg");
    return page;
  }

  const titles = (page) => page.locator("figure:has(svg) figcaption").allTextContents();
  const span = async (page) => (await page.textContent("#span")).match(/[\d.]+/g).map(Number);
  const press = (page, name) => page.getByRole("button", { name }).click();

  test("sorts, opens a record, zooms, and keeps the view in its link", async () => {
    const page = await open("run --algorithm erma --records 03,10,11 --html");
    await press(page, "MAE held");
    expect(await page.locator("#records tbody th").allTextContents()).toEqual(["10", "11", "03"]);
    await page.locator("#records a").first().click();
    await page.waitForSelector("#waveform svg");
    expect(await titles(page)).toEqual([
      expect.stringMatching(/^Heart rate/),
      "Spectrogram",
      "Waveform",
      "HRV spectrum",
      "Poincaré plot: erma",
      "Poincaré plot: reference",
    ]);

    await press(page, "Worst stretch");
    const [startS, endS] = await span(page);
    const { artifacts } = simulate({ bpm: 68, artifacts: 3, seed: "10", durationS: 120 });
    expect(artifacts.some((artifact) => artifact.startS < endS && artifact.endS > startS)).toBe(true);
    expect(await page.locator("#waveform title", { hasText: /false|missed/ }).count()).toBeGreaterThan(0);

    await page.locator("#waveform").press("+");
    expect(await span(page)).toEqual([startS + 4, endS - 4, 120]);
    const { x, y, width } = await page.locator("#waveform").boundingBox();
    await page.mouse.move(x + 0.4 * width, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + 0.65 * width, y + 50);
    await page.mouse.up();
    const dragged = await span(page);
    expect(dragged[1] - dragged[0]).toBeCloseTo(2.2, 0);
    await page.reload();
    expect(await span(page)).toEqual(dragged.map((value) => expect.closeTo(value, 0.6)));
  });

  test("names stay text, a failed record shows its reason, and a phone needs no sideways scrolling", async () => {
    const name = `</script><script>alert("|")</script>'`;
    const files = {
      ...studyFiles([name, "b"], {}, name),
      "r1.csv": "",
      "m.json": JSON.stringify({ name, extends: "erma" }),
    };
    const page = await open("run --dataset study.json --algorithm m.json --html", {
      files,
      viewport: { width: 360, height: 700 },
      colorScheme: "dark",
    });
    const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    expect([await page.textContent("h1"), await overflow()]).toEqual([`ppg-eval: ${name}`, 0]);
    await page.locator("#records a").first().press("Enter");
    await page.waitForSelector("#waveform svg");
    expect([await page.textContent("h2"), await overflow()]).toEqual([`Record ${name}: ${name}`, 0]);
    await page.getByLabel("Record").selectOption("b");
    expect(await page.textContent(".alert")).toMatch(/failed: r1.csv: the file is empty/);
  });

  test.each([
    [
      "compare --algorithm erma --records 03,10 --filter butterworth,savgol --sqi kurtosis,entropy --html",
      "report.html",
      /Filter × SQI.*Error against coverage.*Bland–Altman/,
    ],
    ["compare --algorithm erma,fft --records 03 --perturb bits=2,4 --html", "report.html", /Error against bits/],
    ["inspect --record 03 --algorithm fractional", "inspect.html", /Waveform,Filtered,Differentiator,Decision/],
    [
      "filter butterworth --fs 1000 --band 0.3,3 --decimals 5 --html",
      "filter.html",
      /Frequency response,Poles and zeros/,
    ],
  ])("draws the plots of: %s", async (line, name, expected) => {
    expect((await titles(await open(line, { name }))).join()).toMatch(expected);
  });

  test("a 24-hour recording opens and zooms", async () => {
    const files = { "day.csv": csvOf(simulate({ fs: 20, durationS: 86_400 }).signal) };
    const page = await open("analyze day.csv --algorithm erma --html", { files });
    expect((await titles(page)).join()).toMatch(/Spectrogram,Waveform,Spectrum,HRV spectrum,Poincaré/);
    await press(page, "Whole record");
    await press(page, "Zoom in");
    expect(await span(page)).toEqual([21_600, 64_800, 86_400]);
  });
});
