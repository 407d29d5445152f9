import type { ReferenceBeats } from "../../core/reference.js";
import { coveredS } from "../../core/spans.js";
import { ecgReference } from "./reference.js";

const MAX_EXCLUDED_SHARE = 0.1;

interface Lead {
  samples: Float64Array;
  fs: number;
}

/** The usual lead with its beats, unless so much of it is excluded that one of the `others` may serve better. */
export function bestLead<T extends Lead>(usual: T, others: () => T[]): T & { beats: ReferenceBeats } {
  const detect = (lead: T): T & { beats: ReferenceBeats } => ({ ...lead, beats: ecgReference(lead.samples, lead.fs) });
  const share = ({ samples, fs, beats }: Lead & { beats: ReferenceBeats }): number =>
    (coveredS(beats.excluded, samples.length / fs) * fs) / samples.length;
  const first = detect(usual);
  if (share(first) <= MAX_EXCLUDED_SHARE) return first;
  return others()
    .map(detect)
    .reduce((best, other) => (share(other) < share(best) ? other : best), first);
}
