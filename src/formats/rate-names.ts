// Which of a file's single numbers is the sampling rate of which signal, going by their dotted names.

/** What is left of a name round one of these says whose rate it is: "fs_ppg", "ecgSampleRate". */
const SAMPLING_RATE =
  /samp(?:l|les?|ling)?[\W_]?(?:rate|freq(?:uency)?|hz)|samples[\W_]?per[\W_]?s(?:ec(?:ond)?)?|frame[\W_]?rate|rate[\W_]*hz|fsamp(?:le|ling)?|sfreq|srate|fps|fs|sr(?![a-z])|^sr/i;
const FILLER = /^(hz|in|of|nominal|value|raw|data|sig|signals?)$/;
const SYNONYMS: [RegExp, string][] = [
  [/ppg|pleth|bvp/, "ppg"],
  [/e[ck]g/, "ecg"],
  [/^acc/, "acc"],
  [/^gyr/, "gyro"],
  [/^resp/, "resp"],
];
const OTHER_SIGNAL = /^(ecg|acc|gyro|resp|imu|mag|eeg|emg|eog|eda|gsr|abp|bp|imp|co|spo|temp|hr|audio)$/;

export interface StatedRate {
  fs: number;
  /** Why it may not be this signal's sampling rate after all. */
  doubt?: string;
}

interface Rate {
  name: string;
  fs: number;
  /** The structs that it lies in, outermost first. */
  scope: string[];
  /** The words that say whose it is. */
  owner: string[];
  /** Plain "rate" may as well be a heart rate. */
  isVague: boolean;
}

function wordsOf(name: string): string[] {
  const spaced = name.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  const words = spaced.match(/\p{L}+|\d+/gu) ?? [];
  return words
    .filter((word) => !FILLER.test(word))
    .map((word) => SYNONYMS.find(([pattern]) => pattern.test(word))?.[1] ?? word);
}

function asRate(name: string, fs: number): Rate[] {
  const path = name.split(".");
  const at = path.findLastIndex((step) => SAMPLING_RATE.test(step));
  if (!(fs > 0 && Number.isFinite(fs))) return [];
  if (/^rate$/i.test(path.at(-1)!)) return [{ name, fs, scope: path.slice(0, -1), owner: [], isVague: true }];
  if (at < 0) return [];
  const owner = wordsOf([path[at]!.replace(SAMPLING_RATE, " "), ...path.slice(at + 1)].join(" "));
  return [{ name, fs, scope: path.slice(0, at), owner, isVague: false }];
}

/** "a.b.c" lies in "a" and "a.b". */
function scopesOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index));
}

/**
 * Gives a function from a signal's name to its rate. A rate that is named for a signal, or lies in a struct with it,
 * wins over a general one and is never lent to another signal. Where two fit equally and differ, there is none.
 * `signals` are the lengths of the file's waveforms, by name.
 */
export function rateFinder(
  scalars: ReadonlyMap<string, number>,
  signals: ReadonlyMap<string, number>,
): (signal: string, length: number) => StatedRate | undefined {
  const rates = [...scalars].flatMap(([name, fs]) => asRate(name, fs));
  const names = [...signals.keys()];
  const signalWords = new Set(names.flatMap(wordsOf));
  const signalScopes = new Set(names.flatMap(scopesOf));

  /** How closely a rate is tied to a signal, from 0 up, or −1 if it is not that signal's. */
  const closeness = ({ scope, owner, isVague }: Rate, path: string[], words: string[]): number => {
    const apartAt = scope.findIndex((step, i) => step !== path[i]);
    const isApart = apartAt >= 0;
    if (isApart && (isVague || signalScopes.has(scope.slice(0, apartAt + 1).join(".")))) return -1;
    // A struct of settings may be called anything, but "info.ecg.fs" is the ECG's.
    const hints = isApart ? wordsOf(scope.slice(apartAt).join(" ")) : [];
    const named = [...owner, ...hints.filter((word) => signalWords.has(word) || OTHER_SIGNAL.test(word))];
    if (!named.every((word) => words.includes(word))) return -1;
    return isVague ? 0 : (isApart ? 1 : 2) + 2 * ((isApart ? apartAt : scope.length) + named.length);
  };

  const best = (signal: string): Rate | undefined => {
    const [path, words] = [signal.split("."), wordsOf(signal)];
    // Where nothing is called the PPG, "fs_ppg" is for what is not called something else.
    if (!signalWords.has("ppg") && !words.some((word) => OTHER_SIGNAL.test(word))) words.push("ppg");
    const scores = rates.map((rate) => closeness(rate, path, words));
    const top = scores.reduce((most, score) => Math.max(most, score), 0);
    const closest = rates.filter((_, i) => scores[i] === top);
    return closest.every(({ fs }) => fs === closest[0]!.fs) ? closest[0] : undefined;
  };

  const others = names
    .filter((name) => wordsOf(name).some((word) => OTHER_SIGNAL.test(word) && word !== "hr"))
    .map((name) => ({ name, length: signals.get(name)!, rate: best(name) }));

  return (signal, length) => {
    const rate = best(signal);
    if (!rate) return undefined;
    const taken = `"${rate.name}" (${rate.fs}) was taken as the sampling rate of ${signal}, unless one was given`;
    if (rate.isVague) return { fs: rate.fs, doubt: `${taken}. If it is another rate, give --fs.` };
    const rival = others.find((other) => other.rate === rate && Math.abs(other.length / length - 1) > 0.1);
    const doubt = rival && `${taken}. ${rival.name} has another length, so if the rate is its alone, give --fs.`;
    return { fs: rate.fs, doubt };
  };
}
