import { existsSync } from "node:fs";
import { fileError } from "../core/errors.js";
import { gunzipped, isZip, type Member, zipMembers } from "./archive.js";
import type { ChannelFile, Cut } from "./channels.js";
import { EDF } from "./edf.js";
import { withoutEmpaticaHeader } from "./empatica.js";
import { type DataFile, openFile, withinLimit } from "./file.js";
import type { BundleFormat, Format } from "./format.js";
import { MAT } from "./mat/mat.js";
import { NPY, NPZ } from "./numpy.js";
import { openTable } from "./table/table.js";
import { VIDEO } from "./video.js";
import { openWfdb } from "./wfdb/record.js";

/** The first whose signature fits is taken; failing that, the first whose extension does; failing that, a table. */
const FORMATS: Format[] = [MAT, NPY, EDF, VIDEO];

const BUNDLE_FORMATS: BundleFormat[] = [NPZ];

function openBundle(path: string, members: readonly Member[], archive?: DataFile): ChannelFile | Promise<ChannelFile> {
  const format = BUNDLE_FORMATS.find(({ holds }) => holds(members));
  if (format) return format.open(path, members, archive);
  if (members.length === 1) return openData(members[0]!.open());
  throw fileError(path, "it is a ZIP archive of several files", "Unpack it, and name one.");
}

/** As `openChannels`, for a file that is already at hand. */
export async function openData(packed: DataFile, cut: Cut = {}): Promise<ChannelFile> {
  const file = gunzipped(packed);
  if (isZip(file)) return openBundle(file.path, await zipMembers(file), file);
  const [head, name] = [file.read(0, 512), file.path.replace(/\.gz$/i, "")];
  const format =
    FORMATS.find(({ hasSignature }) => hasSignature(head, file)) ??
    FORMATS.find(({ extension }) => extension?.test(name));
  if (!format?.isStreamed) withinLimit(file);
  if (format) return format.open(file, cut);
  if (/\.dat$/i.test(name) && head.some((byte) => byte > 0 && byte < 9)) {
    const cure = `Put ${name.replace(/dat$/i, "hea")} there.`;
    throw fileError(file.path, "it looks like WFDB samples, but no header is beside it", cure);
  }
  return withoutEmpaticaHeader(openTable(file));
}

/** Opens a file of any format that is read here. A reader may use `cut` to read less, and then sets `cutFromS`. */
export async function openChannels(path: string, cut: Cut = {}): Promise<ChannelFile> {
  // WFDB names a record without an extension, and keeps its samples in a .dat or .mat file beside the header.
  const header = `${path.replace(/\.(hea|dat|mat)$/i, "")}.hea`;
  if (/\.hea$/i.test(path) || (existsSync(header) && (/\.(dat|mat)$/i.test(path) || !existsSync(path)))) {
    return openWfdb(/\.hea$/i.test(path) ? path : header, cut);
  }
  return openData(openFile(path, Number.POSITIVE_INFINITY), cut);
}
