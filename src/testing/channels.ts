import { join } from "node:path";
import { openChannels } from "../formats/open.js";
import { scratch } from "./scratch.js";

/** Every channel of a file, with its values. */
export async function readAll(path, cut) {
  const file = await openChannels(path, cut);
  const columns = file.read([...file.channels.keys()]);
  const channels = file.channels.map((channel, i) => ({ ...channel, values: [...columns[i]] }));
  return { ...file, channels, values: channels.map(({ values }) => values) };
}

/** Writes the files, and reads the first. */
export function readWritten(files, cut) {
  return readAll(join(scratch(files), Object.keys(files)[0]), cut);
}
