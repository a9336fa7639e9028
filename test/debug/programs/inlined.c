// An optimiser inlines these functions, splits their structures and reuses their locals.
#include <stdio.h>

typedef struct { int low, high; } span;

volatile int seen;
volatile int seed = 5;

__attribute__((noinline)) void see(int value) { seen = value; }

static inline int square(int side) {
  int area = side * side;
  see(area); // STOP
  return area + side;
}

static inline int spread(span range, double scale) {
  int width = range.high - range.low;
  int first = square(width);
  long long wide = (long long)first << 33;
  see(first);
  int second = square(range.low + 1);
  see((int)(wide >> 30));
  return (int)(scale * (first + second));
}

__attribute__((noinline)) int total(int count, int step) {
  int sum = 0;
  for (int i = 0; i < count; i++) {
    span range = {i, i + step};
    sum += spread(range, step / 2.0);
    step = step * 3 % 7;
    see(sum);
  }
  count = sum % 10;
  see(count);
  return sum;
}

int main(int argc, char **argv) {
  int start = argc + seed;
  int result = total(start - 2, start);
  see(result);
  printf("%d %d\n", result, argv != 0);
  return 0;
}
