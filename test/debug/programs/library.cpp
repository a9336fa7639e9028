// The types of C++'s library that print as what they stand for.
#include <string>
#include <vector>

struct Entry {
  std::string name;
  std::vector<int> marks;
};

int main() {
  std::string brief = "ab", nothing;
  std::vector<Entry> entries = {{"a name too long to lie in its object", {3, 1, 4}}, {"b", {}}};
  const std::string &first = entries[0].name;
  return first.size() + brief.size() == nothing.size(); // STOP
}
