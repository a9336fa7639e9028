// A little of everything that the built-in probes look at.
#include <stdio.h>
#include <stdlib.h>

__attribute__((noinline)) int fib(int n) {
  if (n < 2)
    return n;
  return fib(n - 1) + fib(n - 2);
}

int twice(int n) { return 2 * n; }
int square(int n) { return n * n; }
int (*volatile steps[])(int) = {twice, square, square};

void never(void) {
  puts("never");
}

int *make_row(int length) {
  return malloc(length * sizeof(int));
}

int main(int argc, char **argv) {
  int sum = 0;
  for (int i = 0; i < 30; i++) {
    int *row = make_row(100);
    if (row == NULL) {
      printf("no memory for row %d\n", i);
      return 3;
    }
    row[0] = steps[i % 3](i);
    sum += row[0];
    if (i % 10 != 0)
      free(row);
  }
  if (argc > 5)
    never();
  printf("fib %d, sum %d\n", fib(10), sum);
  return 0;
}
