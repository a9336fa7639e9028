// When optimised, DWARF gives `bump` its parameter's later value from the start, and no place for the structure.
#include <stdio.h>

struct box { int wide, high, deep; };

__attribute__((noinline)) int bump(int p, int q) {
  p = p + 1;
  return q * 3 + (p - 1); // LATER
}

__attribute__((noinline)) int volume(struct box box) {
  return box.wide * box.high * box.deep;
}

int main(int argc, char **argv) {
  for (int turn = argc; turn < argc + 2; turn++)
    printf("%d\n", bump(10 * turn, turn) + volume((struct box){turn, 3, 4}));
}
