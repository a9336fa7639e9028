// An optimiser unrolls these loops, and DWARF then has one inlined call for all the turns of each.
#include <stdio.h>

volatile int zero;

static inline int mixed(int n) { return (n * n) ^ (n >> 3); }

static inline void shown(int n) {
  zero = 0;
  printf("%d\n", n);
}

__attribute__((noinline)) int drawn(int n) { return 10 * n + zero; }

int main(void) {
  int total = 0;
  for (int turn = 1; turn <= 4; turn++)
    total += mixed(drawn(turn));
  for (int turn = 1; turn <= 3; turn++)
    shown(total + turn);
}
