import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createInflate } from "node:zlib";
import { InputError, messageOf } from "../../core/errors.js";
import { withFile } from "../../system/file-errors.js";
import type { DataFile } from "../file.js";
import { damaged } from "../malformed.js";
import type { Bytes } from "../stored-numbers.js";

const CHUNK_BYTES = 2 ** 20;

const closeWhenUnused = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor));

function* chunksOf(file: DataFile, start: number, size: number): Generator<Buffer> {
  for (let at = 0; at < size; at += CHUNK_BYTES) yield file.read(start + at, Math.min(CHUNK_BYTES, size - at));
}

/**
 * Inflates a part of a file into a temporary one, which can then be read anywhere without being held in memory.
 * That file loses its name at once, so nothing is left behind however the process ends.
 */
export async function inflateToDisk(file: DataFile, start: number, size: number, maxBytes: number): Promise<Bytes> {
  const path = join(tmpdir(), `ppg-eval-${randomUUID()}`);
  const descriptor = withFile(tmpdir(), () => openSync(path, "wx+", 0o600));
  unlinkSync(path);
  let written = 0;
  try {
    await pipeline(chunksOf(file, start, size), createInflate({ chunkSize: CHUNK_BYTES }), async (chunks) => {
      for await (const chunk of chunks) {
        written += chunk.length;
        if (written > maxBytes) throw new Error("it unpacks to more than it states");
        withFile(tmpdir(), () => writeFileSync(descriptor, chunk));
      }
    });
  } catch (error) {
    closeSync(descriptor);
    throw error instanceof InputError ? error : damaged(file.path, messageOf(error));
  }
  const read: Bytes["read"] = (from, length) => {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, written - from)));
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, from));
  };
  closeWhenUnused.register(read, descriptor);
  return { size: written, read };
}
