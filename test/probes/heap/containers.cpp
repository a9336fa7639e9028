// Sound without an argument.
#include <cstdio>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

struct alignas(64) Wide {
  char bytes[100];
};

static int *volatile hidden;

int main(int argc, char **argv) {
  std::string fault = argc > 1 ? argv[1] : "";
  std::map<std::string, std::vector<int>> groups;
  std::unordered_map<int, std::shared_ptr<Wide>> owners;
  for (int at = 0; at < 100000; at++) {
    groups["a key that is too long to be inline " + std::to_string(at * 7919 % 1000)].push_back(at);
    owners[at % 777] = std::make_shared<Wide>();
    if (at % 97 == 0) groups.erase(groups.begin());
  }
  std::vector<int> numbers(3);
  hidden = numbers.data();
  if (fault == "read-after-growth") return numbers.resize(100), *(volatile int *)hidden;
  if (fault == "write-past") *(volatile int *)(hidden + 3) = 1;
  if (fault == "double-free") hidden = new int, delete hidden, delete hidden;
  std::printf("%zu %zu\n", groups.size(), owners.size());
}
