// Books payments, and prints their mean. It traps at the end, long after its real fault.
#include <stdio.h>

struct config {
  char account[8];
  int batch;
};

struct config config = {"main", 100};
static long long total;

static void rename_account(int number) {
  sprintf(config.account, "ac-%d", number);
}

static void book(int payment) {
  total += payment % 97;
  if (payment % 1000 == 0) rename_account(payment / 50);
}

int main(void) {
  for (int payment = 1; payment <= 2000000; payment++) book(payment);
  printf("%lld for each batch\n", total / config.batch);
  return 0;
}
