import { indexOfMax } from "../../../dsp/peaks.js";
import type { PeriodAt } from "./candidates.js";
import type { Rated } from "./merit.js";

/** No interval is shorter than this, unless the period itself is near it. */
const SHORTEST = { intervalS: 0.25, periods: 0.7 };
const STIFFNESS = 3.5;
/** Both are below a good beat's merit, so that a clear beat is taken however far out of step it is. */
const MAX_EARLY_COST = 1.2;
const MAX_LATE_COST = 1;
/** After this many periods without a beat, the rhythm starts afresh. */
const BREAK_PERIODS = 2.5;

/**
 * The sequence with the most merit, less a cost for each interval that departs from the period; by dynamic programming.
 */
export function chooseBeats(rated: readonly Rated[], periodAt: PeriodAt): Rated[] {
  const scores = new Float64Array(rated.length);
  const previous = new Int32Array(rated.length);
  let beforeBreak = -1;
  let first = 0;
  for (const [k, { timeS, merit }] of rated.entries()) {
    const periodS = periodAt(timeS);
    for (; rated[first]!.timeS < timeS - BREAK_PERIODS * periodS; first++) {
      if (beforeBreak < 0 || scores[first]! > scores[beforeBreak]!) beforeBreak = first;
    }
    let [best, from] = [timeS < 1.2 * periodS ? 0 : -MAX_LATE_COST, -1];
    const consider = (j: number, cost: number): void => {
      if (j >= 0 && scores[j]! - cost > best) [best, from] = [scores[j]! - cost, j];
    };
    consider(beforeBreak, 2 * MAX_LATE_COST);
    const shortestS = Math.min(SHORTEST.intervalS, SHORTEST.periods * periodS);
    for (let j = first; timeS - rated[j]!.timeS >= shortestS; j++) {
      const ratio = (timeS - rated[j]!.timeS) / periodS;
      consider(j, Math.min(STIFFNESS * Math.log(ratio) ** 2, ratio > 1 ? MAX_LATE_COST : MAX_EARLY_COST));
    }
    scores[k] = best + merit;
    previous[k] = from;
  }
  const chosen: Rated[] = [];
  for (let k = rated.length > 0 ? indexOfMax(scores) : -1; k >= 0; k = previous[k]!) chosen.push(rated[k]!);
  return chosen.reverse();
}
