#include <vector>

namespace shop {
template <typename Price> class Basket {
public:
  void add(Price price) {
    prices.push_back(price);
  }
  Price total() const {
    Price sum = 0;
    for (Price price : prices)
      sum += price;
    return sum;
  }

private:
  std::vector<Price> prices;
};

int discount(int total);
int refund(int total);
} // namespace shop
