// A comment that is a number says how often a breakpoint on its line is hit.
volatile int turns;

__attribute__((noinline)) void starts_with_loop(void) {
  for (;;) {
    turns++; // 3
    if (turns == 3) break;
  }
}

static inline void inlined_loop(int last) {
  do {
    turns++; // 5
  } while (turns < last);
}

static inline int sign(int value) {
  if (value < 20) return turns - 100;
  turns += 0;
  return 1;
}

int main(void) {
  starts_with_loop();
  inlined_loop(5);
  inlined_loop(8);
  while (1) {
    turns++; // 4
    if (turns == 12) break;
  }
  while (turns < 15) // 4
    turns++; // 3
again:
  turns++; // 2
  if (turns < 17) goto again;
  do {
    do {
      turns++; // 5
    } while (sign(turns) < 0);
  } while (turns < 22);
  return 0;
}
