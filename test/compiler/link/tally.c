// A library with a constructor, a heap, function pointers, and the C library's files and variables.
#include <stdio.h>
#include <stdlib.h>

#define EXPORT(name) __attribute__((export_name(#name))) name

static int *samples, count;
static const char *label;

__attribute__((constructor)) static void start(void) { label = getenv("LABEL"); }
static int compare(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }

int EXPORT(twice)(int value) { return 2 * value; }

void EXPORT(add)(int sample) {
  samples = realloc(samples, ++count * sizeof *samples);
  samples[count - 1] = sample;
}

void EXPORT(show)(void) {
  qsort(samples, count, sizeof *samples, compare);
  printf("%s: %d to %d\n", label, samples[0], samples[count - 1]);
  fflush(stdout);
  FILE *file = fopen("count.txt", "w");
  fprintf(file, "%d samples", count);
  fclose(file);
}
