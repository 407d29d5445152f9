import type { Span } from "../../../core/spans.js";

/** What is added to a reference's times: `offsetS` at the recording's first sample, and more as it goes on. */
export interface Shift {
  offsetS: number;
  driftPpm: number;
}

/** A span of the PPG's time over which one shift holds. */
export interface Part extends Span {
  shift: Shift;
}

export const throughout = (shift: Shift): Part[] => [
  { startS: Number.NEGATIVE_INFINITY, endS: Number.POSITIVE_INFINITY, shift },
];

export const NO_SHIFT: Shift = { offsetS: 0, driftPpm: 0 };

/** What has been added to the reference's time where the PPG's clock shows `ppgS`. */
export const shiftAtS = ({ offsetS, driftPpm }: Shift, ppgS: number): number => offsetS + 1e-6 * driftPpm * ppgS;

export const toReferenceS = (shift: Shift, ppgS: number): number => ppgS - shiftAtS(shift, ppgS);

export const toPpgS = ({ offsetS, driftPpm }: Shift, referenceS: number): number =>
  (referenceS + offsetS) / (1 - 1e-6 * driftPpm);

/** The shift with this drift that adds `addedS` at `ppgS`. */
export const shiftThrough = (ppgS: number, addedS: number, driftPpm: number): Shift => ({
  offsetS: addedS - 1e-6 * driftPpm * ppgS,
  driftPpm,
});
