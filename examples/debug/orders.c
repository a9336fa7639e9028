// A queue of orders, in which a cancelled one is freed while the list of rush orders still points to it.
#include <stdio.h>
#include <stdlib.h>

struct order { int id; int cents; struct order *next; };

static struct order *queue, *rush;

static void place(int id, int cents) {
  struct order *order = malloc(sizeof *order);
  *order = (struct order){id, cents, queue};
  queue = order;
  if (cents > 998) rush = order;
}

static void cancel(int id) {
  for (struct order **link = &queue; *link; link = &(*link)->next) {
    struct order *found = *link;
    if (found->id != id) continue;
    *link = found->next;
    free(found);
    return;
  }
}

static int price(const struct order *order) {
  return order->cents;
}

int main(void) {
  for (int id = 1; id <= 1000; id++) place(id, id * 37 % 1000);
  for (int id = 6; id <= 1000; id += 7) cancel(id);
  printf("rush order: %d cents\n", price(rush));
}
