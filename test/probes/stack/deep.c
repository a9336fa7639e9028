// The first argument names a way to use the stack, and the second tells how many bytes.
#include <alloca.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noinline)) static

static volatile char *volatile hidden;

APART void use(volatile char *bytes) {
  hidden = bytes;
  bytes[0] = 1;
}

APART int recurse(int n) {
  volatile char bytes[1000];
  use(bytes);
  return n > 0 ? recurse(n - 1000) + bytes[0] : 0;
}

APART int jump(int n) {
  volatile char bytes[30 << 20];
  use(bytes);
  return bytes[n % 8];
}

APART int dynamic(int n) {
  volatile char *bytes = alloca(n);
  use(bytes);
  return bytes[0];
}

// It calls nothing, so it never stores the stack pointer.
APART int dynamic_leaf(int n) {
  volatile char *bytes = alloca(n);
  return bytes[0] = 1;
}

APART int looping(int n) {
  for (; n > 0; n -= 1000) use(alloca(1000));
  return 0;
}

int main(int argc, char **argv) {
#define CASE(name) if (!strcmp(argv[1], #name)) name(atoi(argv[2]))
  CASE(recurse);
  CASE(jump);
  CASE(dynamic);
  CASE(dynamic_leaf);
  CASE(looping);
  return 0;
}
