#include <deque>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <unordered_map>
#include <unordered_set>

struct Point { int x; long long y; };

int main() {
  std::map<std::string, int> ages{{"bob", 31}, {"ann", 29}};
  std::map<short, Point> places;
  for (short n = 0; n < 50; n++) places[n * 7 % 50] = {n, -n};
  std::map<int, int> empty;
  std::multimap<int, char> twice{{1, 'a'}, {1, 'b'}};
  std::set<char> letters{'c', 'a', 'b'};
  std::unordered_map<int, double> halves{{3, 1.5}};
  std::unordered_map<std::string, Point> named{{"a", {1, 2}}, {"b", {3, 4}}};
  std::unordered_set<long long> large{1ll << 40};
  std::list<int> chain{4, 5, 6};
  std::deque<int> queue;
  for (int n = 0; n < 1030; n++) queue.push_back(n);
  for (int n = 0; n < 1022; n++) queue.pop_front();
  auto unique = std::make_unique<Point>(Point{1, 2});
  std::unique_ptr<int> nothing;
  auto shared = std::make_shared<Point>(Point{3, 4});
  auto again = shared;
  std::weak_ptr<Point> weak = shared;
  return 0; // STOP
}
