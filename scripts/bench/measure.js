import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";

const GNU_TIME = process.platform === "linux" && existsSync("/usr/bin/time");
/** A method may fail a hard record. */
const FINISHED = [0, 3];

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function once(scratch, { command, cold, cacheName = "cache" }) {
  const [cache, memoryFile] = [cacheName, "memory"].map((name) => join(scratch, name));
  if (cold) rmSync(cache, { recursive: true, force: true });
  const [program, ...args] = GNU_TIME ? ["/usr/bin/time", "-q", "-f", "%M", "-o", memoryFile, ...command] : command;
  const start = performance.now();
  const { status, stderr, error } = spawnSync(program, args, {
    env: { ...process.env, PPG_EVAL_CACHE: cache },
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (!FINISHED.includes(status)) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr}`);
  return {
    seconds: (performance.now() - start) / 1000,
    megabytes: GNU_TIME ? readFileSync(memoryFile, "utf8") / 1000 : 0,
  };
}

/**
 * Prints a table row for each work. They take turns, so that a change in the machine's load falls on all alike. The
 * first round only warms up.
 */
export function measure(scratch, works, runs) {
  const rounds = Array.from({ length: runs + 1 }, () => works.map((work) => once(scratch, work))).slice(1);
  const times = new Map();
  for (const [i, { name, against, signalS }] of works.entries()) {
    const seconds = median(rounds.map((round) => round[i].seconds));
    const megabytes = Math.max(...rounds.map((round) => round[i].megabytes));
    times.set(name, seconds);
    const relative = times.has(against) ? `${(seconds / times.get(against)).toFixed(2)} × ${against}` : "";
    const ratio = signalS ? `${Math.round(signalS / seconds)} × real time` : relative;
    console.log(`| ${name} | ${seconds.toFixed(3)} | ${ratio} | ${GNU_TIME ? megabytes.toFixed(0) : "–"} |`);
  }
}
