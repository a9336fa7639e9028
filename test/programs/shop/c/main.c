#include <stdio.h>
#include "stock.h"

static int complain(int total) {
  printf("too much: %d\n", total);
  return 1;
}

int main(void) {
  int total = 0;
  for (int count = 1; count < 10; count++)
    total += price_of(count % 3, count);
  for (int number = 1; number < 500; number++)
    total += clamp(steps(number), 100);
  if (total > 1000000)
    return complain(total);
  printf("%d\n", total);
  return 0;
}
