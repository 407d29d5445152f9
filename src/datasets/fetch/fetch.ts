import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileError, InputError } from "../../core/errors.js";
import { lookUp } from "../../core/names.js";
import { describeImpostor } from "../../formats/file.js";
import { withFile } from "../../system/file-errors.js";
import { writeFolder } from "../../system/staged-folder.js";
import type { Publisher } from "../dataset.js";
import { DEFAULT_DATA_DIR, expectedRecords, fetchCommand, findRecords } from "../locate.js";
import { DATASETS } from "../registry.js";
import { matches } from "./checksums.js";
import { Downloader, type HttpOptions, PassingFailure } from "./http.js";
import { importFolder, importZip, type OnProgress } from "./import.js";
import { checkInside, Installer, MAX_ENTRY_BYTES, MAX_TOTAL_BYTES } from "./installer.js";
import { listFiles } from "./listing.js";

/** A server's error page may be longer than the small file that was asked for, and should be named as what it is. */
const ERROR_PAGE_BYTES = 1_000_000;

export interface FetchOptions extends HttpOptions {
  dataDir?: string;
  /** A ZIP file, a folder or the URL of a ZIP file, in place of the publisher. */
  from?: string;
  /** A server that answers as the publisher does. */
  mirror?: string;
  onProgress?(done: number, total: number): void;
}

export interface Fetched {
  folder: string;
  /** Files that were written, not counting those that were already whole. */
  files: number;
  records: number;
  expectedRecords: number;
}

function refuseImpostor(path: string, url: string): void {
  const head = Buffer.alloc(512);
  const descriptor = openSync(path, "r");
  const impostor = describeImpostor(head.subarray(0, readSync(descriptor, head)));
  closeSync(descriptor);
  if (impostor) throw new InputError(`${url}: ${impostor[0]}. Try again later, or import a copy with --from.`);
}

async function download(
  publisher: Publisher,
  installer: Installer,
  http: Downloader,
  onProgress: OnProgress,
): Promise<void> {
  const scratch = installer.folder.scratch("download");
  if (publisher.type === "zip") {
    const onBytes = (done: number, total: number): void =>
      onProgress(Math.round(done / 1000), Math.round(total / 1000));
    for (const { name, checksum } of publisher.archives) {
      const url = name ? `${publisher.baseUrl}/${name}` : publisher.baseUrl;
      const check = (): void => {
        refuseImpostor(scratch, url);
        if (checksum && !matches(readFileSync(scratch), checksum)) {
          throw new PassingFailure("it does not match the publisher's checksum");
        }
      };
      await http.save(url, scratch, MAX_TOTAL_BYTES, check, onBytes);
      await importZip(scratch, url, installer, onProgress);
    }
    return;
  }
  const listed = await listFiles(publisher, async (url) => {
    await http.save(url, scratch, MAX_ENTRY_BYTES, () => refuseImpostor(scratch, url));
    return readFileSync(scratch, "utf8");
  });
  for (const { path } of listed) checkInside(path, publisher.baseUrl);
  const wanted = listed.filter(({ path }) => installer.dataset.reads(path));
  if (wanted.length === 0) {
    throw fileError(publisher.baseUrl, "it lists no file of this dataset", "Import a copy with --from.");
  }
  for (const { path, size = 0 } of wanted) installer.reserve(size, path, publisher.baseUrl);

  for (const [done, { path, url, checksum, size }] of wanted.entries()) {
    onProgress(done, wanted.length);
    if (installer.has(path, checksum)) continue;
    await http.save(url, scratch, size === undefined ? MAX_ENTRY_BYTES : size + ERROR_PAGE_BYTES, () => {
      refuseImpostor(scratch, url);
      if (!matches(readFileSync(scratch), checksum)) {
        throw new PassingFailure(`${path} does not match the publisher's checksum`);
      }
    });
    const bytes = readFileSync(scratch);
    if (size === undefined) installer.reserve(bytes.length, path, publisher.baseUrl);
    installer.add(path, bytes, url, checksum);
    // Each file is kept as soon as it is whole, so that a restart skips it.
    installer.commit();
  }
  installer.commit();
}

function publisherOf(name: string, { from, mirror, dataDir = DEFAULT_DATA_DIR }: FetchOptions): Publisher {
  const { publisher } = DATASETS[name]!;
  const url = from ?? mirror;
  if (url !== undefined && !(/^https?:\/\//i.test(url) && URL.canParse(url))) {
    throw new InputError(`"${url}" is not an http or https address.`);
  }
  if (url !== undefined) {
    return from || !publisher || publisher.type === "zip"
      ? { type: "zip", baseUrl: url, archives: [{ name: "" }] }
      : { ...publisher, baseUrl: url };
  }
  if (publisher) return publisher;
  throw new InputError(`${name} has no stable address. Import your own copy:\n  ${fetchCommand(name, dataDir)}`);
}

/** Downloads or imports a public dataset into `<dataDir>/<name>`. */
export async function fetchDataset(name: string, options: FetchOptions = {}): Promise<Fetched> {
  const dataset = lookUp("public dataset", name, DATASETS);
  const { dataDir = DEFAULT_DATA_DIR, from, onProgress = () => {} } = options;
  const local = from !== undefined && !/^https?:/i.test(from) ? from : undefined;
  const isFolder = local !== undefined && withFile(local, () => statSync(local).isDirectory());
  const publisher = local === undefined ? publisherOf(name, options) : undefined;
  const folder = join(dataDir, name);
  const http = new Downloader(options);
  try {
    const files = await writeFolder(folder, async (staged) => {
      const installer = new Installer(dataset, staged);
      if (publisher) await download(publisher, installer, http, onProgress);
      else if (isFolder) await importFolder(local!, installer, onProgress);
      else await importZip(local!, local!, installer, onProgress);
      return installer.added;
    });
    const found = findRecords(name, dataDir);
    return { folder, files, records: found.length, expectedRecords: expectedRecords(name, found) };
  } finally {
    await http.close();
  }
}
