// Never frees. At -O0, Zig links its allocator twice, with the C library's variables between the two.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  for (int round = 0; round < 5; round++) *(volatile char *)malloc(100) = 1;
  printf("%d\n", 5);
}
