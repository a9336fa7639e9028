// Many ways to pass and to return a value.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define KEEP __attribute__((noinline))

enum colour { RED, GREEN, BLUE = -4 };
struct point { int x, y; };
struct wrapped { double value; };
struct mixed { char tag; int64_t wide; float part; char name[6]; short marks[3]; };
struct flags { unsigned low : 3; int middle : 5; uint64_t high : 40; bool on : 1; };
union either { uint32_t word; uint16_t halves[2]; };
struct node { int value; struct node *next; };

volatile int zero;
static int calls;
int limits[4] = {10, 20, 30, 40};

KEEP struct point moved(struct point from, int by) {
  from.x += by;
  from.y -= by;
  return from;
}

KEEP struct wrapped halved(struct wrapped whole) {
  whole.value /= 2;
  return whole;
}

KEEP struct mixed renamed(struct mixed item, char first) {
  item.name[0] = first;
  item.marks[1] = -1;
  return item;
}

KEEP int weight(struct flags *flags) {
  return flags->low + flags->middle + flags->on;
}

KEEP union either swapped(union either given) {
  given.word = given.word << 16 | given.word >> 16;
  return given;
}

KEEP enum colour next(enum colour colour) {
  if (colour == RED)
    return GREEN;
  return colour == GREEN ? BLUE : RED;
}

KEEP int8_t narrow(int8_t small, uint16_t medium, bool flag) {
  return flag ? small - 1 : medium;
}

KEEP __int128 widened(int64_t factor) {
  return (__int128)factor << 70;
}

KEEP long double precise(float part) {
  return part * 2.5L;
}

KEEP int fib(int n) {
  static int depth;
  if (n < 2)
    return n;
  depth++;
  calls++;
  int sum = fib(n - 1) ^ zero;
  sum += fib(n - 2) ^ zero;
  depth--;
  return sum ^ zero;
}

KEEP int length(struct node *list) {
  int count = 0;
  for (; list; list = list->next)
    count++;
  return count;
}

KEEP int buffered(int n) {
  volatile char text[4000];
  text[n] = n;
  return text[n] + length(0);
}

static inline __attribute__((always_inline)) int clamp(int value, int most) {
  if (value > most) {
    printf("over %d\n", value);
    return most;
  }
  return value + zero;
}

int main(void) {
  struct point point = moved((struct point){1 + zero, 2}, 10 + zero);
  struct wrapped half = halved((struct wrapped){5.0 + zero});
  struct mixed item = renamed((struct mixed){'t', -(1ll << 40), 0.25f, "hello", {1, 2, 3}}, 'j' + zero);
  struct flags flags = {5, -3, 1ull << 39, true};
  int heavy = weight(&flags);
  union either both = swapped((union either){0x10002 + zero});
  struct node last = {2, 0}, first = {1, &last};
  printf("%d %d %g %s %d %x\n", point.x, point.y, half.value, item.name, heavy, both.word);
  printf("%d %d %d\n", next(RED + zero), next(GREEN + zero), narrow(-5 + zero, 65535 + zero, !zero));
  printf("%d %g\n", (int)(widened(-3 + zero) >> 70), (double)precise(1.5f + zero));
  printf("%d %d %d %llu\n", fib(4 + zero), length(&first), flags.middle, (unsigned long long)flags.high);
  int total = 0;
  for (int turn = 0; turn < 4 + zero; turn++)
    total += clamp(turn * 15, limits[turn]) + clamp(turn, 2 + zero);
  for (int turn = 0; turn < 10000; turn++)
    total += buffered(zero);
  printf("%d %d\n", total, calls);
}
