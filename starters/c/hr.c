/* A small heart-rate detector in integer arithmetic, for raw light at about 25 Hz.
 *
 * A beat is the top of an upstroke that is tall beside the recent ones. The display shows the mean rate of the last
 * intervals. It does nothing about motion: replace it with your own.
 */
#include "ppg_eval.h"

#define TICKS 64    /* Times are in 1/64 of a sample, as a whole one is too coarse for an interval. */
#define KEPT_BEATS 9
#define MEMORY_S 3  /* How fast the height of the recent upstrokes fades. */
#define SILENCE_S 3 /* With no beat for this long, the display goes blank. */

static int32_t fs, threshold_percent, refractory_ms;
static int32_t raw[2], smooth[2]; /* The last two samples, the latest first. */
static int32_t trough;
static int64_t tallest; /* In 1/256 of a count, so that it can fade. */
static int64_t sample_count, beats[KEPT_BEATS];
static int beat_count;

void ppg_eval_init(double rate, int channels, int axes) {
  (void)channels;
  (void)axes;
  fs = (int32_t)(rate + 0.5);
  threshold_percent = (int32_t)ppg_eval_param("threshold_percent", 45);
  refractory_ms = (int32_t)ppg_eval_param("refractory_ms", 280);
  ppg_eval_no_rate();
}

static void on_beat(int64_t time) {
  if (beat_count > 0 && (time - beats[0]) * 1000 <= (int64_t)refractory_ms * fs * TICKS) return;
  for (int i = KEPT_BEATS - 1; i > 0; i--) beats[i] = beats[i - 1];
  beats[0] = time;
  if (beat_count < KEPT_BEATS) beat_count++;
  ppg_eval_beat((double)time / TICKS);
  if (beat_count < 3) return;
  int64_t tenths_bpm = (int64_t)600 * fs * TICKS * (beat_count - 1) / (beats[0] - beats[beat_count - 1]);
  ppg_eval_rate((double)tenths_bpm / 10);
}

void ppg_eval_sample(const ppg_eval_value *ppg, const ppg_eval_value *accel) {
  (void)accel;
  int32_t x = -ppg[0]; /* More blood lets less light through. */
  if (sample_count == 0) {
    raw[0] = raw[1] = x;
    smooth[0] = smooth[1] = trough = 4 * x;
  }
  int32_t y = x + 2 * raw[0] + raw[1];
  int32_t rise = smooth[0] - smooth[1], fall = smooth[0] - y;

  tallest -= tallest / (MEMORY_S * fs);
  if (rise > 0 && fall >= 0) {
    int64_t height = 256 * (int64_t)(smooth[0] - trough);
    if (height > tallest) tallest = height;
    /* The top was one sample ago, and the smoothing delays by one more. A parabola places it between samples. */
    int64_t time = (sample_count - 2) * TICKS + (int64_t)(rise - fall) * TICKS / (2 * (rise + fall));
    if (time >= 0 && 100 * height >= threshold_percent * tallest) on_beat(time);
  }
  if (fall >= 0) trough = y;
  if (beat_count > 0 && sample_count * TICKS - beats[0] > (int64_t)SILENCE_S * fs * TICKS) {
    beat_count = 0;
    ppg_eval_no_rate();
  }

  raw[1] = raw[0];
  raw[0] = x;
  smooth[1] = smooth[0];
  smooth[0] = y;
  sample_count++;
}
