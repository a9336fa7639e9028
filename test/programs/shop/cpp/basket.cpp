#include "basket.hpp"

int shop::discount(int total) {
  auto complain = [](int amount) {
    return -amount;
  };
  if (total < 0)
    return complain(total);
  return total / 10;
}

int shop::refund(int total) {
  return total - discount(total);
}
