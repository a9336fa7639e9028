// Values whose DWARF differs with the compiler's flags.
namespace zoo {
struct Animal {
  int legs = 4, eyes = 2;
  int count() { return legs; }
  virtual int noise() { return 1; }
};
enum class Diet : short { plants = -1, meat };
struct Cat : Animal { Diet diet = Diet::plants; };
}
thread_local long long visits = 40;
thread_local int visitors[2] = {7, 8};
volatile int sink;

__attribute__((noinline)) void keep(int value) { sink = value; }

__attribute__((noinline)) int cast(int whole) {
  long long wide = whole;
  unsigned long long unsigned_wide = (unsigned)whole;
  signed char narrow = whole;
  keep(whole);
  keep(whole);
  return 0;
}

int main() {
  zoo::Cat cat;
  int zoo::Animal::*field = &zoo::Animal::eyes, zoo::Animal::*no_field = nullptr;
  int (zoo::Animal::*methods[3])() = {&zoo::Animal::count, &zoo::Animal::noise, nullptr};
  visits += visitors[sink];
  keep((cat.*methods[0])() + cat.*field);
  return cast(sink - 1006); // STOP
}
