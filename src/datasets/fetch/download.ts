import { createHash } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileError, InputError } from "../../core/errors.js";
import { describeImpostor } from "../../formats/file.js";
import type { ListingPublisher } from "../dataset.js";
import { type Checksum, matches } from "./checksums.js";
import { type Downloader, PassingFailure } from "./http.js";
import { importZip, type OnProgress } from "./import.js";
import { checkInside, type Installer, MAX_ENTRY_BYTES, MAX_TOTAL_BYTES } from "./installer.js";
import { listFiles } from "./listing.js";
import { atFirstServed } from "./mirror.js";

/** A server's error page may be longer than the small file that was asked for, and should be named as what it is. */
const ERROR_PAGE_BYTES = 1_000_000;

export interface Transfer {
  http: Downloader;
  installer: Installer;
  onProgress: OnProgress;
}

export interface RemoteArchive {
  /** The addresses at which it may be, the likeliest first. */
  urls: string[];
  checksum?: Checksum;
}

function checkDownload(path: string, url: string, name: string, checksum?: Checksum): void {
  const head = Buffer.alloc(512);
  const descriptor = openSync(path, "r");
  const impostor = describeImpostor(head.subarray(0, readSync(descriptor, head)));
  closeSync(descriptor);
  if (impostor) throw new InputError(`${url}: ${impostor[0]}. Try again later, or import a copy with --from.`);
  if (checksum && !matches(readFileSync(path), checksum)) {
    throw new PassingFailure(`${name} does not match the publisher's checksum`);
  }
}

/** Hidden beside the dataset's folder, where it outlasts a failure or Ctrl-C, so that the next run goes on from it. */
function unfinishedPath(folder: string, url: string): string {
  const digest = createHash("sha256").update(url).digest("hex").slice(0, 12);
  return join(dirname(folder), `.${basename(folder)}-${digest}.download`);
}

export async function downloadArchives(
  archives: readonly RemoteArchive[],
  { http, installer, onProgress }: Transfer,
): Promise<void> {
  const finished: string[] = [];
  for (const { urls, checksum } of archives) {
    await atFirstServed(urls, async (url) => {
      const path = unfinishedPath(installer.folder.path, url);
      await http.save({
        url,
        path,
        maxBytes: MAX_TOTAL_BYTES,
        resume: true,
        onBytes: (done, total) => onProgress(Math.round(done / 1000), Math.round(total / 1000)),
        accept() {
          checkDownload(path, url, "it", checksum);
          return importZip(path, url, installer, onProgress);
        },
      });
      finished.push(path);
    });
  }
  for (const path of finished) rmSync(path, { force: true });
}

/** Downloads the files that the publisher lists at the first of `baseUrls` that has a list. */
export async function downloadListed(
  publisher: ListingPublisher,
  baseUrls: readonly string[],
  { http, installer, onProgress }: Transfer,
): Promise<void> {
  const scratch = installer.folder.scratch("download");
  const take = async (url: string, maxBytes: number, name: string, checksum?: Checksum): Promise<Buffer> => {
    rmSync(scratch, { force: true });
    const accept = (): void => checkDownload(scratch, url, name, checksum);
    await http.save({ url, path: scratch, maxBytes, resume: checksum !== undefined, accept });
    return readFileSync(scratch);
  };
  const getText = async (url: string): Promise<string> => (await take(url, MAX_ENTRY_BYTES, "the list")).toString();
  const [source, listed] = await atFirstServed(
    baseUrls,
    async (baseUrl) => [baseUrl, await listFiles({ ...publisher, baseUrl }, getText)] as const,
  );
  for (const { path } of listed) checkInside(path, source);
  const wanted = listed.filter(({ path }) => installer.dataset.reads(path));
  if (wanted.length === 0) throw fileError(source, "it lists no file of this dataset", "Import a copy with --from.");
  for (const { path, size = 0 } of wanted) installer.reserve(size, path, source);

  for (const [done, { path, url, checksum, size }] of wanted.entries()) {
    onProgress(done, wanted.length);
    if (installer.has(path, checksum)) continue;
    const bytes = await take(url, size === undefined ? MAX_ENTRY_BYTES : size + ERROR_PAGE_BYTES, path, checksum);
    if (size === undefined) installer.reserve(bytes.length, path, source);
    installer.add(path, bytes, url, checksum);
    // Each file is kept as soon as it is whole, so that a restart skips it.
    installer.commit();
  }
  installer.commit();
}
