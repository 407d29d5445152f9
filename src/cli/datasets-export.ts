import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileError, InputError } from "../core/errors.js";
import { unknownName } from "../core/names.js";
import type { OpenDataset, RecordSource } from "../datasets/dataset.js";
import { loadRecord } from "../datasets/load.js";
import { signalCsv } from "../datasets/signal-csv.js";
import type { Cut } from "../formats/channels.js";
import { fileName } from "../system/file-name.js";
import { writeFolder } from "../system/staged-folder.js";
import { type DataOptions, openDatasets } from "./data.js";
import { EXIT, type ExitCode, type Io } from "./io.js";
import { listOf } from "./options.js";
import { tell, warn } from "./output.js";
import { startProgress } from "./progress.js";

interface ExportOptions extends DataOptions, Cut {
  out: string;
  records?: string[];
}

const nameOf = ({ id }: RecordSource): string => `${fileName(id)}.csv`;

function chosenRecords({ records }: OpenDataset, flag: readonly string[] | undefined): RecordSource[] {
  const known = records.map(({ id }) => id);
  const ids = flag ? listOf("--records", flag) : known;
  for (const id of ids) if (!known.includes(id)) throw unknownName("record", id, known);
  return records.filter(({ id }) => ids.includes(id));
}

/** A study's own `anna.csv` has the very name of its export, and holds a reference that the export would not. */
function checkSparesSources({ records }: OpenDataset, targets: readonly string[]): void {
  const paths = records.flatMap(({ files }) => Object.values(files)).filter(existsSync);
  const sources = new Set(paths.map((path) => realpathSync.native(path)));
  const clash = targets.find((path) => existsSync(path) && sources.has(realpathSync.native(path)));
  if (clash)
    throw fileError(clash, "it is one of the dataset's own files, and would be replaced", "Choose another --out.");
}

export async function exportSignals([name]: string[], options: ExportOptions, io: Io): Promise<ExitCode> {
  const { out, fromS, toS } = options;
  if (toS !== undefined && toS <= (fromS ?? 0)) throw new InputError("--to-s must come after --from-s.");
  const [dataset] = (await openDatasets([name!], options, io)) as [OpenDataset];
  const records = chosenRecords(dataset, options.records);
  checkSparesSources(
    dataset,
    records.map((source) => join(out, nameOf(source))),
  );

  const notes = (dataset.skipped ?? []).map(({ file, reason }) => `skipped ${file}: ${reason}`);
  if (dataset.records.length < dataset.expectedRecords) {
    notes.push(`${dataset.name} is partial: ${dataset.records.length} of ${dataset.expectedRecords} records.`);
  }
  let written = 0;
  const progress = await startProgress(io, "Exporting", "records");
  await writeFolder(out, async (folder) => {
    for (const [done, source] of records.entries()) {
      progress.update(done, records.length);
      const recording = await loadRecord(dataset, source, { fromS, toS }).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        notes.push(`record ${source.id} failed: ${error.message}`);
      });
      if (!recording) continue;
      notes.push(
        ...(recording.origin?.warnings ?? recording.warnings ?? []).map((warning) => `record ${source.id}: ${warning}`),
      );
      folder.write(nameOf(source), signalCsv(recording.signal));
      written++;
    }
  }).finally(progress.stop);
  for (const note of notes) warn(io, note);
  tell(io, `Wrote ${written} of ${records.length} records in ${out}`);
  return written === records.length ? EXIT.done : EXIT.incomplete;
}
