// A small beat detector, as a stream: it is given one block at a time, and so cannot look ahead.
// It does nothing about motion: replace it with your own. To see a whole record at once, export `detector` instead.

/** The time constant that smooths the signal. */
const SMOOTHING_S = 0.03;
/** How fast the height of the recent upstrokes fades. */
const MEMORY_S = 3;

/**
 * A beat is the top of an upstroke that is tall beside the recent ones. Rates then come from the beats; to show your
 * own, answer with `hrBpm` too.
 * @type {import("ppg-eval").StreamFactory<{ threshold?: number, refractoryS?: number }>}
 */
export function stream({ fs }, { threshold = 0.45, refractoryS = 0.28 }) {
  const follow = 1 - Math.exp(-1 / (SMOOTHING_S * fs));
  let count = 0;
  let level = 0;
  let trough = 0;
  let tallest = 0;
  let lastBeatS = Number.NEGATIVE_INFINITY;

  return {
    push({ samples }) {
      const beats = [];
      for (const sample of samples) {
        if (count === 0) level = trough = sample;
        const next = level + follow * (sample - level);
        tallest *= 1 - 1 / (MEMORY_S * fs);
        if (next <= level) {
          const height = level - trough;
          const timeS = (count - 1) / fs;
          tallest = Math.max(tallest, height);
          if (height > threshold * tallest && timeS - lastBeatS > refractoryS) {
            beats.push(timeS);
            lastBeatS = timeS;
          }
          trough = next;
        }
        level = next;
        count++;
      }
      return { beats };
    },
  };
}
