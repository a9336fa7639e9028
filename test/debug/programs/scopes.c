// Three files that use the same names. See scopes-user.c and scopes-owner.c.
#include <stdint.h>

static volatile int count = 1, level = 10;
int use(int), bump(int);

struct nibbles { uint8_t low : 4, high : 4; signed char sign : 3; } nibbles = {1, 4, -1};

__attribute__((noinline)) int outer(int n) {
  static volatile int secret = 77;
  return use(n) + bump(n) + count + level + secret + nibbles.low++;
}

int main(int argc, char **argv) { return outer(argc) < 0; }
