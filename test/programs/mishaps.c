// Its argument picks one.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline __attribute__((always_inline)) int divide(int a, int b) {
  return a / b;
}

__attribute__((noinline)) int average(int sum, int count) {
  return divide(sum, count) + 1;
}

__attribute__((noinline)) int descend(int level) {
  volatile char pad[1000];
  pad[level % 1000] = level;
  return descend(level + 1) + pad[0];
}

char *volatile kept;

__attribute__((noinline)) void leak(void) {
  kept = malloc(100);
  kept = strdup("hello");
  kept = malloc(50);
  free(kept);
}

int main(int count, char **words) {
  if (!strcmp(words[1], "divide")) printf("%d\n", average(10, count - 2));
  if (!strcmp(words[1], "descend")) printf("%d\n", descend(0));
  if (!strcmp(words[1], "leak")) leak();
  return 0;
}
