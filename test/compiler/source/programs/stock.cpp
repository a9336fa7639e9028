// The library's views, optionals and containers.
#include <list>
#include <map>
#include <optional>
#include <span>
#include <string_view>

__attribute__((noinline)) int weigh(const std::string_view &label, const std::span<int> &sizes,
                                    const std::list<int> &queue, const std::map<int, int> &prices) {
  return label.size() + sizes.back() + queue.back() + prices.size();
}

__attribute__((noinline)) std::optional<int> half(int whole) {
  return whole % 2 ? std::nullopt : std::optional(whole / 2);
}

int main(int argc, char **) {
  int sizes[] = {3, 1, 4};
  return weigh({"teapot", 3}, {sizes, 2}, {7, 8, 9}, {{1, 2}, {3, 4}}) != 15 || !half(argc + 7) || half(argc);
}
