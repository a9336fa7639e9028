#include "stock.h"

int price_of(int kind, int count) {
  int price = 0;
  switch (kind) {
  case 0:
  case 1:
    price = 3;
    break;
  case 2:
    price = 5;
    break;
  case 3:
    price = 8;
    break;
  default:
    price = 13;
  }
  if (count > 4 && price > 4)
    price--;
  return clamp(price * count, 1000);
}

/* Nothing calls it, so the linker drops it. */
int refund(int price) {
  int fee = price / 10;
  return price - fee;
}

int steps(int number) {
  if (number == 1)
    return 0;
  if (number % 2 == 0)
    return 1 + steps(number / 2);
  return 1 + steps(3 * number + 1);
}
