// A radio packet holds several successive samples, and some loggers write each packet as one row.
import { groupBy } from "../../core/group-by.js";
import { type Column, PREVIEW_ROWS, type Rows, rowsInMemory } from "./rows.js";

const MIN_PACKET_COLUMNS = 3;

const stemOf = ({ name }: Column): string => /^(.*?\p{L})[ _[]?\d+\]?$/u.exec(name.slice(0, 100))?.[1] ?? "";

/** Whether short lists run on from one to the next, as packets of samples do, where channels stand side by side. */
export function runOn(lists: readonly (readonly unknown[])[]): boolean {
  const step = (a: unknown, b: unknown): number => Math.abs(Number(a) - Number(b)) || 0;
  let [along, across, down] = [0, 0, 0];
  for (const [i, list] of lists.slice(1).entries()) {
    along += step(list[0], list[1]);
    across += step(list[0], lists[i]!.at(-1));
    down += step(list[0], lists[i]![0]);
  }
  return lists[0]!.length > 1 && along < 0.75 * down && across < 0.75 * down;
}

/** Columns such as "ppg0"…"ppg9" that run on become one, with a row for each sample. Other rows pass unchanged. */
export function unpacked(rows: Rows): Rows {
  const { channels } = rows;
  const headOf = (columns: Column[]): number[][] =>
    Array.from(columns[0]!.sample, (_, row) => columns.map(({ sample }) => sample[row]!)).slice(0, PREVIEW_ROWS);
  const numbered = channels.filter((column) => !column.labels && stemOf(column));
  const packet = groupBy(numbered, stemOf).find(
    (columns) => columns.length >= MIN_PACKET_COLUMNS && columns[0]!.sample.length > 0 && runOn(headOf(columns)),
  );
  if (!packet) return rows;
  const values = rows.read([...channels.keys()]);
  const size = packet.length;
  const spread = (places: number[]): Float64Array =>
    Float64Array.from(
      { length: size * values[0]!.length },
      (_, i) => values[places[i % places.length]!]![Math.floor(i / size)]!,
    );
  const columns = channels.flatMap((column, i): [Column, Float64Array][] => {
    if (column === packet[0])
      return [[{ ...column, name: stemOf(column) }, spread(packet.map((one) => channels.indexOf(one)))]];
    return packet.includes(column) ? [] : [[column, spread([i])]];
  });
  return { ...rowsInMemory(rows.path, columns), warnings: rows.warnings };
}
