import { fileError } from "../../core/errors.js";
import type { Recording } from "../../core/reference.js";
import { extent } from "../../dsp/statistics.js";
import type { ChannelFile } from "../../formats/channels.js";
import type { MatElement } from "../../formats/mat/mat.js";
import type { LoadOptions, RecordSource } from "../dataset.js";
import { isInReach } from "../study/beats.js";
import { studyRecording } from "../study/manifest-record.js";
import { elementOf, scalarOf } from "./collection.js";

interface Series {
  name: string;
  fs: number;
  samples: Float64Array;
}

/** The first of the named arrays that is there and not empty, with the rate that is kept beside it. */
function seriesOf(element: MatElement, names: readonly string[], place: string): Series[] {
  for (const name of names) {
    const lines = element.numbers(name);
    if (!lines?.[0]?.length) continue;
    const rateName = name.replace(/\w+$/, "fs");
    const fs = scalarOf(element, rateName) ?? Number.NaN;
    if (!(fs > 0 && Number.isFinite(fs)))
      throw fileError(place, `it has no ${rateName}`, "Store the rate there, in Hz.");
    return lines.map((samples, i) => ({ name: lines.length > 1 ? `${name}.${i + 1}` : name, fs, samples }));
  }
  return [];
}

/** MATLAB counts samples from 1, so a 0 only pads the list. */
function beatsOf({ name, samples, fs }: Series, ppg: Series, place: string): number[] {
  const timesS = Array.from(samples, (sample) => (sample - 1) / fs).filter((timeS) => timeS >= 0);
  const [lastS, lastsS] = [extent(timesS).max, ppg.samples.length / ppg.fs];
  if (isInReach(lastS, lastsS)) return timesS;
  const cause = `its ${name} run to ${lastS.toFixed(0)} s, but its PPG lasts ${lastsS.toFixed(0)} s`;
  throw fileError(place, cause, "Check the fs of both.");
}

function channelFileOf(path: string, series: readonly Series[]): ChannelFile {
  return {
    path,
    channels: series.map(({ name, fs }) => ({ name, fs })),
    read: (indices) => indices.map((index) => series[index]!.samples),
    warnings: [],
  };
}

/** One element of a ppg-beats collection, read as a manifest's entry for the same channels would be. */
export async function loadElement({ id, files, options }: RecordSource, { withEcg }: LoadOptions): Promise<Recording> {
  const { index } = options as { index: number };
  const element = await elementOf(files.collection!, index);
  const place = `${files.collection}, data(${index + 1})`;
  const find = (...names: string[]): Series[] => seriesOf(element, names, place);

  const [ppg] = find("ppg.v");
  if (!ppg) throw fileError(place, "it has no ppg.v", "Store the PPG there.");
  const [peaks] = find("ecg.rpeaks", "ecg.pk", "ekg.rpeaks", "ekg.pk");
  const [ecg] = peaks && !withEcg ? [] : find("ecg.v", "ekg.v");
  if (!peaks && !ecg) throw fileError(place, "it has no ECG and no R peaks", "Store ecg.v or ecg.rpeaks, with ecg.fs.");
  const axes = find("acc_ppg_site.v");

  const entry = {
    column: ppg.name,
    ...(peaks ? { beats: beatsOf(peaks, ppg, place) } : { ecg: ecg?.name }),
    ...(axes.length > 0 && { accel: axes.map(({ name }) => name) }),
  };
  const file = channelFileOf(place, [ppg, ...(ecg ? [ecg] : []), ...axes]);
  const recording = await studyRecording(file, { id, files: {}, options: entry });
  if (scalarOf(element, "fix.af_status")) recording.reference.noHrv = true;
  return withEcg && ecg ? { ...recording, ecg: { samples: ecg.samples, fs: ecg.fs, startS: 0 } } : recording;
}
