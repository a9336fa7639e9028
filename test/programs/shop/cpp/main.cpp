#include <cstdio>
#include "basket.hpp"

int main(int count, char **) {
  shop::Basket<int> whole;
  shop::Basket<double> exact;
  for (int price = 0; price < 1000 * count; price++) {
    whole.add(price);
    exact.add(price / 4.0);
  }
  std::printf("%d %g\n", shop::discount(whole.total()), exact.total());
}
