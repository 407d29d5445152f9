/* ppg_eval.h: makes a heart-rate algorithm in C99 or C++ a stream that ppg-eval can score. MIT licence.
 *
 * Include it in one file, and define ppg_eval_init and ppg_eval_sample there. It holds main().
 * Before the #include:
 *   #define PPG_EVAL_FLOAT     for samples as double; otherwise they are int32_t, and the config needs "input.bits"
 *   #define PPG_EVAL_NO_MAIN   in any further file that announces beats or rates
 */
#ifndef PPG_EVAL_H
#define PPG_EVAL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef PPG_EVAL_FLOAT
typedef double ppg_eval_value;
#else
typedef int32_t ppg_eval_value;
#endif

/* Yours: called once, with the rate in Hz, the number of PPG channels, and 0 or 3 accelerometer axes. */
void ppg_eval_init(double fs, int channels, int axes);

/* Yours: called for each sample, with one value for each channel. `accel` has three, all 0 if there are no axes. */
void ppg_eval_sample(const ppg_eval_value *ppg, const ppg_eval_value *accel);

/* Announces a beat at a sample that has been given, counted from 0. It may be fractional. */
void ppg_eval_beat(double sample);

/* Sets what the display shows from now on. */
void ppg_eval_rate(double bpm);
void ppg_eval_no_rate(void);

/* A number from the config's "params" (true is 1 and false 0), or `fallback` if it is not there. */
double ppg_eval_param(const char *name, double fallback);

#ifdef __cplusplus
}
#endif

#ifndef PPG_EVAL_NO_MAIN

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PPG_EVAL_MAX_CHANNELS = 64, PPG_EVAL_AXES = 3 };

static char **ppg_eval_arguments;

static void ppg_eval_fail(const char *cause, const char *detail) {
  fprintf(stderr, "%s%s\n", cause, detail);
  exit(1);
}

/* Each answer starts a new line, in case the firmware's own logging left one open. */
void ppg_eval_beat(double sample) { printf("\nbeat %.6f\n", sample); }
void ppg_eval_rate(double bpm) { printf("\nhr %.6f\n", bpm); }
void ppg_eval_no_rate(void) { printf("\nhr none\n"); }

double ppg_eval_param(const char *name, double fallback) {
  size_t length = strlen(name);
  for (char **argument = ppg_eval_arguments; argument && *argument; argument++) {
    if (strncmp(*argument, name, length) != 0 || (*argument)[length] != '=') continue;
    const char *text = *argument + length + 1;
    if (strcmp(text, "true") == 0) return 1;
    if (strcmp(text, "false") == 0) return 0;
    char *end;
    double value = strtod(text, &end);
    if (end == text || *end != '\0') ppg_eval_fail("this parameter must be a number: ", *argument);
    return value;
  }
  return fallback;
}

static void ppg_eval_read(ppg_eval_value *values, int count) {
  for (int i = 0; i < count; i++) {
    double value = 0;
    if (scanf("%lf", &value) != 1) ppg_eval_fail("the input ended inside a block", "");
#ifndef PPG_EVAL_FLOAT
    if (!(value >= -2147483648.0 && value <= 2147483647.0) || value != (double)(int32_t)value) {
      ppg_eval_fail("a sample does not fit int32_t. ",
                    "Give the config \"input\": { \"bits\": 18 } and no filter, or #define PPG_EVAL_FLOAT.");
    }
#endif
    values[i] = (ppg_eval_value)value;
  }
}

int main(int argc, char **argv) {
  ppg_eval_value ppg[PPG_EVAL_MAX_CHANNELS] = {0};
  ppg_eval_value accel[PPG_EVAL_AXES] = {0};
  double fs = 0;
  int channels = 0, axes = 0;
  long count = 0;

  ppg_eval_arguments = argv + (argc > 0);
  if (scanf(" start %lf %d %d", &fs, &channels, &axes) != 3 || channels < 1 || channels > PPG_EVAL_MAX_CHANNELS ||
      (axes != 0 && axes != PPG_EVAL_AXES)) {
    ppg_eval_fail("expected \"start FS P A\". ", "This program is for ppg-eval to run, as a config's \"stream\".");
  }
  ppg_eval_init(fs, channels, axes);
  while (scanf(" block %ld", &count) == 1) {
    for (; count > 0; count--) {
      ppg_eval_read(ppg, channels);
      ppg_eval_read(accel, axes);
      ppg_eval_sample(ppg, accel);
    }
    printf("\nok\n");
    fflush(stdout);
  }
  if (!feof(stdin)) ppg_eval_fail("expected \"block N\"", "");
  return 0;
}

#endif /* PPG_EVAL_NO_MAIN */
#endif /* PPG_EVAL_H */
