// Polls its input together with a timer, and then sleeps for an hour.
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
  for (int round = 0; round < 3; round++) printf("%d", poll(&(struct pollfd){0, POLLIN}, 1, 5));
  puts("");
  sleep(3600);
}
