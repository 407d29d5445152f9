export type DecimalMark = "." | ",";

const MISSING =
  /^(|[+-]?(nan|inf|infinity)|n\/?a|n\.a\.|<na>|#n\/a|#(div\/0|value|num)!|nat|null|none|-{1,2}|–|—|\?|\.)$/i;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?[1-9]\d{0,2}([,' ’]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.' ’]\d{3})+(,\d*)?$/,
};
const ISO_TIME = /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/;
const TIME_OF_DAY =
  /^\[?(?:[\p{L}\d][\p{L}\d ,./-]{4,18}[ T])??(?:(\d{1,3}):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([ap]m)?\]?$/iu;

const DATE_YEAR_LAST = /^\W{0,3}(\d\d?)[./-](\d\d?)[./-](\d{4}|\d\d)\b/;
const UNIT =
  /^([mµμunk]?)(s|sec|secs|V|A|g|Hz|Pa|S|W|lx|lux|Ohm|Ω|%|bpm|BPM|mmHg|°C|a\.?u\.?|[Cc]ounts?|cts|LSB|ADC|m\/s(?:\^?2|²))$/;
const PREFIXES: Record<string, number> = { "": 1, k: 1e3, m: 1e-3, µ: 1e-6, μ: 1e-6, u: 1e-6, n: 1e-9 };
/** No number or time is longer, and some patterns would be slow on a cell that is. */
const MAX_VALUE_CHARACTERS = 400;

/** Without the padding, wide digits, typographic minus and text markers that spreadsheets add. */
function tidy(cell: string): string {
  return cell
    .trim()
    .slice(0, MAX_VALUE_CHARACTERS)
    .normalize("NFKC")
    .trim()
    .replace(/^="(.*)"$|^'(.*?)'?$/, "$1$2")
    .replace("−", "-");
}

function finiteOrMissing(text: string): number {
  const value = Number(text);
  return Number.isFinite(value) ? value : Number.NaN;
}

/** NaN for a cell that says "missing"; undefined for text. */
export function parseNumber(cell: string, decimal: DecimalMark): number | undefined {
  if (PLAIN.test(cell) && decimal === ".") return finiteOrMissing(cell);
  let text = tidy(cell);
  if (/^0x[\da-f]{1,8}$/i.test(text)) return Number(text);
  if (GROUPED[decimal].test(text)) text = text.replace(decimal === "." ? /[^\d.+-]/g : /[^\d,+-]/g, "");
  if (decimal === ",") text = text.replace(",", ".");
  if (!PLAIN.test(text)) return MISSING.test(text) ? Number.NaN : undefined;
  return finiteOrMissing(text);
}

/** Plain words, where garbling would leave digits or odd marks. */
export const isWords = (text: string): boolean => /^\s*\p{L}[\p{L}\s_.,!?'-]*$|^[.-]+$/u.test(text);

export const isUnit = (text: string): boolean => UNIT.test(text);

/** A number with its unit, such as "0.5 mV". Undefined for anything else. */
export function parseQuantity(cell: string, decimal: DecimalMark): { value: number; unit: string } | undefined {
  const [, number, space, unit = ""] = /^([^\p{L}%°]*\d(?:e[+-]?\d+)?)( ?)([\p{L}%°].{0,11})$/u.exec(tidy(cell)) ?? [];
  const value = isUnit(unit) || (space && /^\p{L}+$/u.test(unit)) ? parseNumber(number!, decimal) : undefined;
  return value === undefined ? undefined : { value, unit };
}

/** Undefined unless the units differ only in their prefix. */
export function convert(value: number, fromUnit: string, toUnit: string): number | undefined {
  if (fromUnit === toUnit) return value;
  const [from, to] = [UNIT.exec(fromUnit), UNIT.exec(toUnit)];
  return from && to && from[2] === to[2] ? (value * PREFIXES[from[1]!]!) / PREFIXES[to[1]!]! : undefined;
}

/** A cell in `unit`, whether or not it repeats that. */
export function parseInUnit(cell: string, decimal: DecimalMark, unit: string): number | undefined {
  const quantity = parseQuantity(cell, decimal);
  return quantity ? convert(quantity.value, quantity.unit, unit) : parseNumber(cell, decimal);
}

/** Seconds. Only an ISO date counts: in others day and month are ambiguous, and the time of day is enough. */
export function parseClock(cell: string): number | undefined {
  // Qt and Android put a colon before the milliseconds.
  const text = tidy(cell).replace(/(?<=\d:\d\d:\d\d):(?=\d{3}$)/, ".");
  const seconds = (part = ""): number => Number(part.replace(",", "."));
  const iso = ISO_TIME.exec(text);
  if (iso) {
    const [year, month, day, hour, minute] = iso.slice(1, 6).map(Number) as [number, number, number, number, number];
    const zoneS = (iso[7] === "-" ? -1 : 1) * (3600 * seconds(iso[8]) + 60 * seconds(iso[9]));
    return Date.UTC(year, month - 1, day, hour, minute) / 1000 - zoneS + seconds(iso[6]);
  }
  const time = TIME_OF_DAY.exec(text);
  if (!time) return MISSING.test(text) ? Number.NaN : undefined;
  const hour = time[4] ? (seconds(time[1]) % 12) + (/p/i.test(time[4]) ? 12 : 0) : seconds(time[1]);
  return 3600 * hour + 60 * seconds(time[2]) + seconds(time[3]);
}

/** The whole days between two cells that start with dates such as 04/03/2025: the fewest, of day or month first. */
export function daysBetween(first: string, later: string): number {
  const [from, to] = [first, later].map((cell) => DATE_YEAR_LAST.exec(cell)?.slice(1).map(Number));
  if (!from || !to) return 0;
  const dayOf = (date: number[], dayAt: number): number =>
    date[1 - dayAt]! > 12
      ? Number.NaN
      : Date.UTC(2000 + (date[2]! % 100), date[1 - dayAt]! - 1, date[dayAt]) / 86_400_000;
  const readings = [0, 1].map((dayAt) => dayOf(to, dayAt) - dayOf(from, dayAt)).filter((days) => days >= 0);
  return readings.length > 0 ? Math.min(...readings) : 0;
}

/** "1,234" proves nothing, but "0,5" or "1.234,5" does. Without proof, a semicolon file has decimal commas. */
export function detectDecimalMark(cells: readonly string[], delimiter: string): DecimalMark {
  const texts = cells.map((cell) => tidy(cell).replace(/(?<=\d) ?[\p{L}%°]{1,12}$/u, ""));
  const provesComma = (text: string): boolean =>
    /^[+-]?[\d. ]*,\d+(e[+-]?\d+)?$/i.test(text) && !GROUPED["."].test(text);
  const provesPoint = (text: string): boolean =>
    /^[+-]?[\d, ]*\.\d+(e[+-]?\d+)?$/i.test(text) && !GROUPED[","].test(text);
  const [commas, points] = [texts.filter(provesComma).length, texts.filter(provesPoint).length];
  if (commas + points > 0) return commas > points ? "," : ".";
  return delimiter === ";" && texts.some((text) => /^[+-]?\d+(,\d+|(\.\d{3})+)$/.test(text)) ? "," : ".";
}
