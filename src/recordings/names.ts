// What a channel's name and unit say that it holds.
import type { Channel, ChannelFile } from "../formats/channels.js";
import { plainNames } from "./devices.js";

/** "about ppg" has another word beside the PPG's, as "ppg_quality" has. */
export type Role = "ppg" | "about ppg" | "light" | "ecg" | "acceleration" | "other" | "derived" | "unknown";

export interface Meaning {
  role: Role;
  /** The name as words, with a device's own terms made plain. */
  words: string;
  /** The words of the last part of a dotted name. */
  leaf: string;
  /** What a dotted name has before it names a light or a PPG: "rest.ppg" and "run.ppg" are two recordings. */
  owner: string;
}

const MAX_NAME_LENGTH = 200;
const PPG =
  /\b((raw|sig|r|i)?ppgs?\d*|ppg(raw|data|sig\w*|green|red|ir)\d*|pleth\w*|plth\d*|photopleth\w*|bvp|pulse ?wave\w*|blood volume pulse)\b/;
const ECG = /\b(e[ck]g\d*|electrocardio\w*)\b/;
const ECG_LEAD = /\b(i{1,3}|v\d?|av[rlf]|mli{1,3}|mcl\d?)\b/;
const ACCELERATION = /\b(acc(el\w*|l)?\d*[xyz]?|[xyz]acc\w*|a[xyz])\b|^a [xyz]$/;
const AMBIENT = /\b(amb(ient\w*)?|dark|aled|background|bg|leds? off)\d*\b/;
const CORRECTED = /subtract|minus|cancel|correct|remov/;
const OTHER =
  /\b(resp\w*|co2|abp|art|cvp|n?ibp|bp|pap|icp|eda|gsr|eeg|emg|eog|imp|temp\w*|spo2|acc\w*|gyr\w*|mag|magneto\w*|g[xyz]|quality|sqi|flags?|labels?|peaks?|onsets?|artif\w*|markers?|trigger|status|batt\w*|index|idx|unnamed|id|n ?seq|packet\w*)\b/;
/** Values worked out from a waveform. Some files call the waveform itself "hr", so these are a last resort. */
const DERIVED = /\b(hr|hrv|bpm|rate|ibi|ppi|conf\w*)\b/;
/** Names of optical channels, the likeliest to hold a good pulse first. */
export const LIGHTS = [/\b(ir|infra ?red)(led)?\d*\b/, /\bgreen/, /\bred(led)?\d*\b/, /\b(led\d*|optical)\b/];
const CHANNEL = /^ch(annel)?\b|^ch\d/;
const OTHER_UNIT = /^(mm ?hg|k?pa|cm ?h2o|bpm|(beats|breaths|1|l)? ?\/ ?min|(°|deg) ?[cf]|(°|deg|rad)\/s|dps)$/i;
const ACCELERATION_UNIT = /^(m?g|m\/\(?s(ec)?(\^?2|²|\/s)\)?)$/;
/** In "ppg.v" the last part says nothing, though alone it would name an ECG lead. */
const EMPTY_LEAF = /(?<=.)\.(v|val|values?|data|samples|sig|signal)$/i;

/** A name as lower-case words: "ppgSignal_2" is "ppg signal 2". */
export function words(name: string): string {
  return name
    .replace(/[µμ]/g, "u")
    .replace(/([a-z]{2})([A-Z][a-z]|[A-Z]+$)/g, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();
}

/** A name, and what stands in brackets at its end. */
export function splitUnit(name: string): [bare: string, unit: string] {
  const start = /[\])]$/.test(name.trimEnd()) ? name.search(/[[(](?!\d+\))/) : -1;
  return start < 0 ? [name, ""] : [name.slice(0, start), name.trimEnd().slice(start + 1, -1)];
}

function roleOf(whole: string, bare: string, unit: string): Role {
  const isPpg = PPG.test(whole);
  if ((AMBIENT.test(whole) && !CORRECTED.test(whole)) || OTHER_UNIT.test(unit)) return "other";
  if (ACCELERATION.test(bare) || (ACCELERATION_UNIT.test(unit) && !isPpg)) return "acceleration";
  if (OTHER.test(bare)) return isPpg ? "about ppg" : "other";
  if (DERIVED.test(whole) || /\bfs$/.test(bare)) return "derived";
  if (ECG.test(bare)) return "ecg";
  if (isPpg) return "ppg";
  // Some monitors give their pleth in percent of the display, but so do all give saturation.
  if (unit === "%") return "other";
  if (LIGHTS.some((light) => light.test(whole))) return "light";
  return ECG_LEAD.test(bare) ? "ecg" : "unknown";
}

/** The steps of a dotted name. A dot in "Amp. left" or in a unit divides nothing. */
export const pathOf = (name: string): string[] => name.split(/\.(?=[^\s.)\]])(?![^[(]{0,20}[\])]$)/);

function meaningOf(channel: Channel, plain: string): Meaning {
  const name = channel.name.slice(0, MAX_NAME_LENGTH);
  const bracketed = splitUnit(name)[1];
  const whole = `${plain} ${words(bracketed)}`.trim();
  const path = pathOf(name).map(words);
  const optical = path.findIndex((step) => [PPG, CHANNEL, ...LIGHTS].some((pattern) => pattern.test(step)));
  return {
    role: roleOf(whole, plain, (channel.unit || bracketed).trim()),
    words: whole,
    leaf: path.at(-1)!,
    owner: path.slice(0, optical).join("."),
  };
}

const known = new WeakMap<Channel[], Meaning[]>();

/** One for each channel. */
export function meaningsOf({ channels }: Pick<ChannelFile, "channels">): Meaning[] {
  if (!known.has(channels)) {
    const bare = ({ name }: Channel): string => splitUnit(name.slice(0, MAX_NAME_LENGTH))[0].trim();
    const plain = plainNames(channels.map((channel) => words(bare(channel).replace(EMPTY_LEAF, ""))));
    known.set(
      channels,
      channels.map((channel, i) => meaningOf(channel, plain[i]!)),
    );
  }
  return known.get(channels)!;
}
