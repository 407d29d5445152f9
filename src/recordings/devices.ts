interface Device {
  /** One of its channels' names, as words, must match. */
  mark: RegExp;
  /** Its own terms, and what they mean. */
  terms: [term: RegExp, plain: string][];
}

const DEVICES: Record<string, Device> = {
  "Polar Sensor Logger": {
    mark: /\bambient/,
    terms: [[/\bch(?:annel)? ?(\d+)$/, "ppg $1"]],
  },
  "Polar SDK": {
    mark: /\bchannel samples 4$/,
    terms: [
      [/\bchannel samples 4$/, "ambient"],
      [/\bchannel samples ([123])$/, "ppg $1"],
    ],
  },
  EmotiBit: {
    mark: /emoti ?bit|^pg$/,
    terms: [
      [/^pg$/, "ppg green"],
      [/^pi$/, "ppg ir"],
      [/^pr$/, "ppg red"],
    ],
  },
  Shimmer: {
    mark: /shimmer|\binternal adc|\bcal$/,
    terms: [
      [/\bppg ?to ?hr\b/, "hr"],
      [/\b(int|internal) adc a1[23]\b/, "optical"],
    ],
  },
  "MAX3010x sketches": {
    mark: /^ir$/,
    terms: [
      [/^r$/, "red"],
      [/^g$/, "green"],
    ],
  },
  "ppg-beats": {
    mark: /\bacc ppg site$/,
    terms: [[/\bacc ppg site$/, "acc magnitude"]],
  },
};

/** The names of a file's channels, as words, with the terms of any device that they point to made plain. */
export function plainNames(names: readonly string[]): string[] {
  const terms = Object.values(DEVICES).flatMap(({ mark, terms }) =>
    names.some((name) => mark.test(name)) ? terms : [],
  );
  return names.map((name) => terms.reduce((plain, [term, meaning]) => plain.replace(term, meaning), name));
}
