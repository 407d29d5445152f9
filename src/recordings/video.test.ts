import { execFileSync } from "node:child_process";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { readWritten } from "../testing/channels.js";
import { expectClose } from "../testing/close.js";
import { ppgEval } from "../testing/command.js";
import { scratch } from "../testing/scratch.js";

const PULSE_BPM = 78;
const FRAMES = 700;
/** The first half at 30 frames a second and the second at 20, with jitter: an even clock would give the wrong rate. */
const timeOf = (n) => (n < 350 ? n / 30 : 350 / 30 + (n - 350) / 20) + 0.006 * Math.sin(2 * n);
const TIME_EXPRESSION = "if(lt(N,350),N/30,350/30+(N-350)/20)+0.006*sin(2*N)";
const isLost = (timeS) => timeS >= 8 && timeS < 9;

function makeVideo() {
  const path = join(scratch(), "finger; $x.mp4");
  const frames = Array.from({ length: FRAMES }, (_, n) => {
    const red = isLost(timeOf(n)) ? 90 : 225 - 4 * Math.sin((2 * Math.PI * PULSE_BPM * timeOf(n)) / 60);
    return Buffer.from(Array.from({ length: 16 * 16 }, (_, pixel) => [red + pixel / 256, 40, 20]).flat());
  });
  const input = "-v error -f rawvideo -pix_fmt rgb24 -s 16x16 -r 1000 -i -".split(" ");
  const output = [
    "-vf",
    `setpts='(${TIME_EXPRESSION})/TB'`,
    "-fps_mode",
    "passthrough",
    "-qp",
    "0",
    "-movflags",
    "faststart",
    path,
  ];
  execFileSync("ffmpeg", [...input, ...output], { input: Buffer.concat(frames) });
  return path;
}

test.skipIf(!inject("present").ffmpeg)("a video with lost contact and uneven frames gives its pulse", async () => {
  const path = makeVideo();
  const lost = Array.from({ length: FRAMES }, (_, n) => timeOf(n)).filter(isLost).length;
  for (const gate of ["auto", "200,250"]) {
    const { stdout } = await ppgEval(["analyze", path, "--algorithm", "fft-refined", "--gate", gate, "--json"]);
    const { hrBpm, input, durationS, gaps } = JSON.parse(stdout);
    expect(Math.abs(hrBpm - PULSE_BPM)).toBeLessThan(1);
    expect(input).toMatchObject({ frames: FRAMES, rejectedFrames: lost });
    expect(durationS).toBeCloseTo(timeOf(FRAMES - 1), 0);
    // The gap reaches to the good frames on either side.
    expect(gaps).toHaveLength(1);
    expectClose([gaps[0].startS, gaps[0].endS], [8, 9], 0.1);
  }
  truncateSync(path, 20_000);
  expect(await ppgEval(["analyze", path])).toMatchObject({ code: 2, stderr: expect.stringMatching(/cut short/) });
});

test("without ffmpeg, the message says how to install it", async () => {
  const folder = scratch({ "x.mp4": "video" });
  const { code, stderr } = await ppgEval(["analyze", "x.mp4"], { cwd: folder, env: { PATH: folder } });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/x\.mp4: .*needs ffmpeg.*apt install ffmpeg/)]);
});

describe.skipIf(!inject("present").ffmpeg)("videos of other kinds", () => {
  const ffmpeg = (flags) => execFileSync("ffmpeg", `-v error -f lavfi ${flags} -`.split(" "));
  const clip = (size, flags) => ffmpeg(`-i color=red:${size}:r=25:d=1 ${flags}`);

  test.each(["avi", "flv", "mpegts", "vob", "asf", "nut", "gif", "yuv4mpegpipe"])(
    "%s is known by its signature",
    async (kind) => {
      const { values } = await readWritten({ clip: clip("32x32", `-f ${kind}`) });
      expect([values[0].length, values[0][24] - values[0][0], values[1][0] > 240]).toEqual([
        25,
        expect.closeTo(0.96),
        true,
      ]);
    },
  );

  test("no frame is lost where the picture changes size", async () => {
    const input = Buffer.concat(["32x32", "64x48", "32x32"].map((size) => clip(size, "-f mjpeg")));
    const joined = execFileSync("ffmpeg", "-v error -f mjpeg -r 25 -i - -c copy -f matroska -".split(" "), { input });
    const { values, warnings } = await readWritten({ clip: joined });
    expectClose(
      values[0],
      Array.from({ length: 75 }, (_, i) => i / 25),
      1e-6,
    );
    expect(warnings).toEqual([]);
  });

  test("a bare stream has no times to give, and sound or one picture is no video", async () => {
    const { channels } = await readWritten({ clip: clip("32x32", "-f mjpeg") });
    expect(channels.map(({ name }) => name)).toEqual(["R", "G", "B"]);
    await expect(readWritten({ clip: clip("32x32", "-frames:v 1 -f mjpeg") })).rejects.toThrow(/single picture/);
    await expect(readWritten({ clip: ffmpeg("-i sine=d=1 -c:a flac -f matroska") })).rejects.toThrow(/no picture/);
  });
});
