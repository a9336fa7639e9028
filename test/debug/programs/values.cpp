// What C++ adds. The comments at the end are what the debugger is asked at the line marked STOP.
namespace geo {
enum class Unit { Metre, Foot };
enum Side { Left, Right };
int created = 3;

struct Named {
  const char *name;
  int id;
};
struct Sized {
  static const int most = 10;
  static double scale;
  int size;
};
double Sized::scale = 0.5;
struct Empty {};

template <typename T> struct Pair {
  T first, second;
};

class Shape : public Named, public Sized {
public:
  Shape(int &counter) : Named{"square", 1}, Sized{4}, counter(counter) {}
  int area(const Pair<int> &by, int &&extra);

private:
  int id = 2;
  int &counter;
  Unit unit = Unit::Foot;
};

struct Root {
  int depth = 6;
};
struct Branch : virtual Root {
  int leaves = 7;
};

int Shape::area(const Pair<int> &by, int &&extra) {
  Sized *sized = this;
  Side side = Right;
  Empty empty;
  Branch branch;
  Pair<Pair<char>> nested{{'a', 'b'}, {'c', 'd'}};
  Shape &self = *this;
  return size * by.first + extra + most + created + int(scale) + branch.depth; // STOP
}
} // namespace geo

int created = 30;

int main() {
  int counter = 9;
  geo::Shape shape(counter);
  return shape.area({2, 3}, 1) == created;
}

// print *this
// print self
// print by
// print by.second + extra
// print &by
// print size
// print id
// print name
// print counter
// print unit
// print side
// print created
// print ::created
// print geo::created
// print geo::Sized::scale
// print geo::Sized::most
// print scale
// print sized->size
// print *sized
// print *(geo::Shape *)sized
// print *(geo::Sized *)this
// print (geo::Named)self
// print empty
// print branch.depth + branch.leaves
// print nested
// print unit == geo::Unit::Foot
// print (int)geo::Unit::Foot
// print counter = 12
// print self.counter
// whatis by
// whatis nested.first
// whatis sized
