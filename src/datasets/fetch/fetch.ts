import { statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { InputError } from "../../core/errors.js";
import { lookUp } from "../../core/names.js";
import { validate } from "../../core/validate.js";
import { withFile } from "../../system/file-errors.js";
import { writeFolder } from "../../system/staged-folder.js";
import type { ArchivePublisher } from "../dataset.js";
import { DEFAULT_DATA_DIR, expectedRecords, fetchCommand, findRecords } from "../locate.js";
import { DATASETS } from "../registry.js";
import { downloadArchives, downloadListed, type RemoteArchive, type Transfer } from "./download.js";
import { Downloader, type HttpOptions } from "./http.js";
import { importFolder, importZip } from "./import.js";
import { Installer } from "./installer.js";
import { mirrorFolders } from "./mirror.js";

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

const callback = z.custom((value) => typeof value === "function", "expected a function");
const fetchArguments = z.object({
  name: z.string(),
  options: z
    .object({
      dataDir: z.string(),
      from: z.string(),
      mirror: z.string(),
      attempts: z.number(),
      backOffMs: z.number().min(0),
      timeoutMs: z.number().min(0),
      onProgress: callback,
      onRetry: callback,
    })
    .partial(),
});

function archivesOf({ baseUrl, archives }: ArchivePublisher, mirror?: string): RemoteArchive[] {
  const folders = mirror === undefined ? [baseUrl] : mirrorFolders(mirror, baseUrl);
  // The mirror of a lone archive may also be that archive's own address.
  const own = mirror !== undefined && archives.length === 1 ? [mirror] : [];
  return archives.map(({ name, checksum }) => ({
    urls: [...folders.map((folder) => `${folder}/${name}`), ...own],
    checksum,
  }));
}

/** How the files will be got. What is wrong with the options shows here, before any folder is made. */
function planOf(
  name: string,
  { from, mirror, dataDir = DEFAULT_DATA_DIR }: FetchOptions,
): (transfer: Transfer) => Promise<void> {
  const { publisher } = DATASETS[name]!;
  if (from !== undefined && !/^https?:/i.test(from)) {
    return withFile(from, () => statSync(from).isDirectory())
      ? ({ installer, onProgress }) => importFolder(from, installer, onProgress)
      : ({ installer, onProgress }) => importZip(from, from, installer, onProgress);
  }
  const url = from ?? mirror;
  if (url !== undefined && !(/^https?:\/\//i.test(url) && URL.canParse(url))) {
    throw new InputError(`"${url}" is not an http or https address.`);
  }
  if (url !== undefined && (from !== undefined || !publisher || /\.zip$|\?/i.test(url))) {
    return (transfer) => downloadArchives([{ urls: [url] }], transfer);
  }
  if (!publisher) {
    throw new InputError(`${name} has no stable address. Import your own copy:\n  ${fetchCommand(name, dataDir)}`);
  }
  if (publisher.type === "zip") return (transfer) => downloadArchives(archivesOf(publisher, mirror), transfer);
  // The mirror of a list is most often the list's own folder.
  const folders = mirror === undefined ? [publisher.baseUrl] : mirrorFolders(mirror, publisher.baseUrl).reverse();
  return (transfer) => downloadListed(publisher, folders, transfer);
}

/** Downloads or imports a public dataset into `<dataDir>/<name>`. */
export async function fetchDataset(name: string, options: FetchOptions = {}): Promise<Fetched> {
  validate(fetchArguments, { name, options }, "fetchDataset");
  const dataset = lookUp("public dataset", name, DATASETS);
  const { dataDir = DEFAULT_DATA_DIR, onProgress = () => {} } = options;
  const get = planOf(name, options);
  const folder = join(dataDir, name);
  const http = new Downloader(options);
  try {
    const files = await writeFolder(folder, async (staged) => {
      const installer = new Installer(dataset, staged);
      await get({ http, installer, onProgress });
      return installer.added.size;
    });
    const found = findRecords(name, dataDir);
    return { folder, files, records: found.length, expectedRecords: expectedRecords(name, found) };
  } finally {
    await http.close();
  }
}
