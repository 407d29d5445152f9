import { basename } from "node:path";
import { fileError } from "../../core/errors.js";
import type { ChannelFile, Cut } from "../channels.js";
import { emptyChannel, extentOf, MAX_GAPPED_SAMPLES, MAX_SAMPLES } from "../extent.js";
import { GET_AGAIN } from "../file.js";
import { readWfdbHeader } from "./header.js";
import { layoutOf } from "./segments.js";
import { readSignal } from "./signal-file.js";

const MAX_LISTED = 3;

function listed(names: ReadonlySet<string>): string {
  const more = names.size > MAX_LISTED ? ` and ${names.size - MAX_LISTED} more` : "";
  return [...names].slice(0, MAX_LISTED).join(", ") + more;
}

/** A WFDB record, from its header file. Only the segments and bytes that a cut needs are ever read. */
export function openWfdb(path: string, cut: Cut = {}): ChannelFile {
  const header = readWfdbHeader(path);
  const { frameHz } = header;
  const { signals, segments, frames } = layoutOf(header);
  const { from, to } = extentOf(path, cut, frames, frameHz);
  const startUnixS = header.startUnixS && header.startUnixS + from / frameHz;
  const limit = segments.length > 1 ? MAX_GAPPED_SAMPLES : MAX_SAMPLES;
  const warnings: string[] = [];
  const warn = (warning: string): void => {
    if (!warnings.includes(warning)) warnings.push(warning);
  };

  const readChannel = (index: number): Float64Array => {
    if (frames === 0) throw fileError(path, "it lists no samples", "If it is a layout, give the record's main header.");
    const { name, perFrame } = signals[index]!;
    const values = emptyChannel(path, (to - from) * perFrame, frameHz * perFrame, limit);
    const [absent, damaged] = [new Set<string>(), new Set<string>()];
    const [names, units] = [new Set([name]), new Set<string>()];
    for (const segment of segments) {
      const [first, last] = [Math.max(from, segment.start), Math.min(to, segment.start + segment.frames)];
      const found = first < last ? segment.find(index) : "none";
      if (found === "absent") absent.add(segment.name);
      if (typeof found === "string") continue;
      const extent = { from: first - segment.start, to: last - segment.start };
      const into = values.subarray((first - from) * perFrame, (last - from) * perFrame);
      if (!readSignal(found.header, found.signal, extent, into)) damaged.add(basename(found.signal.file));
      names.add(found.signal.name || name);
      if (found.signal.unit) units.add(found.signal.unit);
    }
    const label = name || `signal ${index + 1}`;
    if (absent.size > 0) warn(`Segments whose files are absent were read as gaps: ${listed(absent)}.`);
    if (damaged.size > 0) warn(`${label} fails its checksum in ${listed(damaged)}, which may be damaged. ${GET_AGAIN}`);
    if (names.size > 1) warn(`${label} changes its name from segment to segment: ${listed(names)}.`);
    if (units.size > 1) warn(`${label} changes its unit from segment to segment: ${listed(units)}.`);
    return values;
  };

  return {
    path,
    channels: signals.map(({ name, perFrame, unit }) => ({ name, fs: frameHz * perFrame, unit, startUnixS })),
    hasFixedRates: true,
    cutFromS: from / frameHz,
    read: (indices) => indices.map(readChannel),
    warnings,
  };
}
