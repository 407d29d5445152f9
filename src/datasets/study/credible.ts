// Where a reference says nothing, or says what no heart does, the method must not take the blame.
import type { ReferenceBeats } from "../../core/reference.js";
import { durationS } from "../../core/signal.js";
import { coveredS, mergeSpans, type Span, touches } from "../../core/spans.js";
import type { UserRecording } from "../../recordings/read-recording.js";
import { isPossibleBpm } from "./beats.js";
import { between } from "./interval-beats.js";
import type { Given } from "./sources.js";

/** Listed beats are trusted through a pause of this length. A longer one is more likely a stretch without labels. */
const LONGEST_PAUSE_S = 5;
/** The highest value of a byte, which devices send when they have no reading. */
const NO_READING_BPM = 255;

const isNoRate = ({ hrBpm }: { hrBpm: number | null }): boolean =>
  hrBpm !== null && (hrBpm === NO_READING_BPM || !isPossibleBpm(hrBpm));

/** Long stretches without a beat, of which the manifest's artifacts and the reference's own say nothing. */
function silences({ timesS, excluded }: ReferenceBeats, artifacts: readonly Span[], lastsS: number): Span[] {
  const known = mergeSpans([...excluded, ...artifacts]);
  const edgesS = [0, ...timesS.filter((timeS) => timeS > 0 && timeS < lastsS), lastsS];
  return edgesS.slice(1).flatMap((toS, i) => {
    const fromS = edgesS[i]!;
    if (toS - fromS <= LONGEST_PAUSE_S) return [];
    const { startS, endS } = between(fromS, toS);
    return touches(known, startS, endS) ? [] : { startS: fromS === 0 ? 0 : startS, endS: toS === lastsS ? toS : endS };
  });
}

/** The reference less what cannot be true, with a warning. Its times and the artifacts count from the record's start. */
export function credible(given: Given, { signal, warnings }: UserRecording, artifacts: readonly Span[]): Given {
  const { beats, rates, windows } = given;
  const lastsS = durationS(signal);
  const silent = beats ? silences(beats, artifacts, lastsS) : [];
  if (silent.length > 0) {
    warnings.push(
      `The reference has no beat for ${Math.round(coveredS(silent, lastsS))} s in all, first from ` +
        `${Math.round(silent[0]!.startS)} s. That time is taken as unlabelled, and left out.`,
    );
  }
  const noRates = (rates ?? windows ?? []).filter(isNoRate);
  if (noRates.length > 0) {
    warnings.push(
      `Reference rates such as ${noRates[0]!.hrBpm} bpm are taken as no reading: ${noRates.length} in all.`,
    );
  }
  return {
    ...given,
    beats: beats && { ...beats, excluded: mergeSpans([...beats.excluded, ...silent]) },
    rates: rates?.filter((rate) => !isNoRate(rate)),
    windows: windows?.map((window) => (isNoRate(window) ? { ...window, hrBpm: null } : window)),
  };
}
