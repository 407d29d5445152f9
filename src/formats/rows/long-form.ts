// Finds the column that says whose each row is, in a log that holds several signals in the same columns.
import type { Column } from "./rows.js";

export const KEY_NAME =
  /sensor|channel|signal|variable|stream|metric|measure|modality|param|type|tag|kind|source|name|key/i;
const isNamedKey = ({ name }: Column): boolean => KEY_NAME.test(name) || /^id$/i.test(name);
const SURE_KEY_NAME = /sensor|channel|variable|stream|metric|measure|modality/i;
const PERSON = /subject|participant|patient|person|user|device/i;
const NO_KEY_NAME = /status|state|quality|flag|valid|unit/i;
const SIGNAL = /ppg|pleth|bvp|pulse|e[ck]g|(^|[^a-z])(eda|gsr|temp|resp|ir|red|green|acc(el[a-z]*)?|gyro?)([^a-z]|$)/i;
const MIN_SWITCHES = 10;
const MAX_NUMBERED_KEYS = 16;
/** A key that changes in this share of the rows is sensors taking turns, whatever it calls them. */
const TAKING_TURNS = 0.85;
const LEVELS_APART = 5;

interface Step {
  /** Whether the row before has another key. */
  isSwitch: boolean;
  fromRowBefore: number;
  /** From the last row of the same key; NaN at a key's first. */
  fromOwn: number;
}

function stepsOf(key: Column, { sample }: Column): Step[] {
  const last = new Map<number, number>();
  return Array.from(sample, (value, row) => {
    const code = key.sample[row]!;
    const fromOwn = value - (last.get(code) ?? Number.NaN);
    last.set(code, value);
    const isSwitch = Math.abs(code - key.sample[row - 1]!) > 0;
    return { isSwitch, fromRowBefore: value - sample[row - 1]!, fromOwn };
  }).filter(({ fromRowBefore }) => !Number.isNaN(fromRowBefore));
}

/** Values leap where the key changes, and come back to where that key left off. */
function leapsBetweenKeys(steps: readonly Step[]): boolean {
  const switches = steps.filter(({ isSwitch, fromOwn }) => isSwitch && !Number.isNaN(fromOwn));
  const total = (size: (step: Step) => number): number => switches.reduce((sum, step) => sum + Math.abs(size(step)), 0);
  const [between, within] = [total((step) => step.fromRowBefore), total((step) => step.fromOwn)];
  return switches.length >= MIN_SWITCHES && within > 0 && between > LEVELS_APART * within;
}

/** Stamps rise within each key, but repeat or start again where it changes. */
function restartsWithKeys(steps: readonly Step[], leastSwitches: number): boolean {
  const own = steps.filter(({ fromOwn }) => !Number.isNaN(fromOwn));
  const switches = steps.filter(({ isSwitch }) => isSwitch);
  const rises = own.filter(({ fromOwn }) => fromOwn > 0).length > 0.98 * own.length;
  return (
    rises &&
    switches.length >= leastSwitches &&
    switches.filter(({ fromRowBefore }) => fromRowBefore <= 0).length > 0.3 * switches.length
  );
}

function isKey(key: Column, columns: readonly Column[]): boolean {
  const codes = [...new Set(Array.from(key.sample))].filter(Number.isFinite);
  if (codes.length < 2 || codes.length > key.sample.length / 4 || NO_KEY_NAME.test(key.name)) return false;
  const { labels } = key;
  const isNumberedKey =
    isNamedKey(key) && !/\d$/.test(key.name) && codes.length <= MAX_NUMBERED_KEYS && codes.every(Number.isInteger);
  if (!labels && !isNumberedKey) return false;
  const switches = Array.from(key.sample).filter((code, row) => Math.abs(code - key.sample[row - 1]!) > 0).length;
  const takesTurns = switches > TAKING_TURNS * key.sample.length && codes.length <= MAX_NUMBERED_KEYS;
  if (takesTurns && (labels || SURE_KEY_NAME.test(key.name))) return true;
  const values = columns.filter((column) => column !== key && !column.labels);
  // Where a column is itself named for a signal, a text beside it may as well be an activity or a traffic light.
  const namesSignals =
    labels && (SURE_KEY_NAME.test(key.name) || codes.some((code) => SIGNAL.test(labels.texts[code]!)));
  if (namesSignals && !values.some(({ name }) => SIGNAL.test(name))) return true;
  // Where a date or a lap changes, the clock may start again too, but the signal goes on.
  const leastSwitches = KEY_NAME.test(key.name) || PERSON.test(key.name) ? 1 : MIN_SWITCHES;
  return values
    .map((column) => stepsOf(key, column))
    .some((steps) => leapsBetweenKeys(steps) || restartsWithKeys(steps, leastSwitches));
}

/** −1 if every row is of the same signals. */
export function keyColumn(columns: readonly Column[]): number {
  const named = columns.findIndex((column) => isNamedKey(column) && isKey(column, columns));
  return named >= 0 ? named : columns.findIndex((column) => column.labels && isKey(column, columns));
}
