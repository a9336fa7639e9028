// Uses the heap hard and correctly, with the string functions that read whole words.
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint32_t state = 1, digest;
static uint32_t next(void) { return (state = state * 1664525 + 1013904223) >> 8; }
static void note(size_t value) { digest = digest * 31 + value; }
static int compare(const void *left, const void *right) { return strcmp(*(char **)left, *(char **)right); }

static char *fill(char *text, size_t size) {
  for (size_t at = 0; at + 1 < size; at++) text[at] = 'a' + next() % 26;
  text[size - 1] = 0;
  return text;
}

static char *make(size_t size) {
  void *block = 0;
  switch (next() % 4) {
  case 0: return calloc(size, 1);
  case 1: return aligned_alloc(64, (size + 63) / 64 * 64);
  case 2: return posix_memalign(&block, 32, size) ? 0 : block;
  default: return malloc(size);
  }
}

static void use(char *text) {
  size_t length = strlen(text);
  char *tail = text + next() % (length + 1), *copy = strdup(tail), *twice = malloc(2 * length + 1);
  note(strlen(copy) + strnlen(tail, 1 << 20) + strspn(tail, "abcdefgh") + strcspn(tail, "xyz"));
  note(!strchr(tail, 'q') + !strrchr(tail, 'q') + !strstr(text, "abc") + !memchr(text, 0, length + 1));
  note(strlen(strcat(strcpy(twice, text), tail)) + !strcmp(copy, text) + !memcmp(copy, tail, strlen(tail)));
  note(snprintf(twice, length + 1, "%s", tail));
  memmove(twice + 1, twice, length);
  memset(twice, 0, malloc_usable_size(twice));
  free(copy);
  free(twice);
}

int main(int argc, char **argv) {
  enum { COUNT = 512 };
  char **texts = malloc(COUNT * sizeof *texts);
  for (int at = 0; at < COUNT; at++) texts[at] = fill(malloc(1), 1);
  for (int round = argc > 1 ? atoi(argv[1]) : 20000; round > 0; round--) {
    char **text = &texts[next() % COUNT];
    size_t size = 1 + next() % (round % 500 ? 70 : 300000);
    if (next() % 2) {
      free(*text);
      *text = fill(make(size), size);
    } else {
      *text = realloc(*text, size);
      (*text)[size - 1] = 0;
    }
    use(*text);
    if (argc > 2) note((uintptr_t)*text);
  }
  qsort(texts, COUNT, sizeof *texts, compare);
  for (int at = 0; at < COUNT; at++) note(texts[at][0]), free(texts[at]);
  free(texts);
  free(0);
  printf("%08x\n", digest);
}
