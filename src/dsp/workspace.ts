/** Longer arrays are not kept: their allocation is small beside the work on them, and they would hold much memory. */
const MAX_KEPT_SAMPLES = 1_000_000;

/** For the functions of `dsp` itself, so that they may be called while other slots are in use. */
export const OWN_SLOT = 7;

const arrays: Float64Array[] = [];

/**
 * Array number `slot` of the thread's working memory, with whatever it last held.
 * Fresh memory costs more than a pass over it. Only for use within one synchronous function that calls no other user
 * of it.
 */
export function workspace(slot: number, length: number): Float64Array {
  if (length > MAX_KEPT_SAMPLES) return new Float64Array(length);
  if ((arrays[slot]?.length ?? -1) < length) arrays[slot] = new Float64Array(length);
  return arrays[slot]!.subarray(0, length);
}
