// Namespaces, templates, methods, references and the library's strings.
#include <cstdio>
#include <string>
#include <vector>

#define KEEP __attribute__((noinline))

namespace shop {
int opened = 3;
enum class Size : unsigned char { small, large };

struct Item {
  std::string name;
  std::vector<int> prices;
  Size size;
};

template <typename T> struct Box {
  T held;
  KEEP T plus(T more) { return held + more; }
  KEEP T operator[](int times) { return held * times; }
};

template <typename T> KEEP T larger(T left, T right) { return left > right ? left : right; }

KEEP int handle(const Item &item, int &count) {
  count += item.prices.size();
  return item.name.size() + opened;
}

KEEP std::string greet(std::string name) {
  name += "!";
  return "hello " + name;
}
} // namespace shop

int main(int argc, char **) {
  using namespace shop;
  Item items[] = {{"tea", {3, 1, 4}, Size::small}, {"a name too long to lie in its object", {}, Size::large}};
  int count = 0, sum = 0;
  for (const Item &item : items)
    sum += handle(item, count);
  Box<int> whole{argc};
  Box<double> half{0.5 * argc};
  printf("%d %d %d %g %d\n", sum, count, whole.plus(argc + 1), half.plus(argc), whole[argc + 2]);
  printf("%d %g %s\n", larger(argc, argc + 6), larger(2.5 * argc, 1.0 * argc), greet("you").c_str());
}
