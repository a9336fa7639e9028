// Values of every kind. The comments at the end are what the debugger is asked at the line marked STOP.
#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum mode { OFF, SLOW = 5, FAST, BACK = -1 };
enum access { READ = 1, WRITE = 2, RUN = 4 };
typedef struct { short x, y; } point;
typedef int (*operation)(int, int);
struct opaque;

struct record {
  int id;
  char tag[3];
  struct { unsigned low : 3; int signed_part : 5; unsigned long long wide : 40; bool on : 1; };
  union { uint32_t word; uint8_t bytes[4]; float real; } view;
  point corners[2];
  struct record *next;
};

struct packet { int length; char data[]; };

static int add(int a, int b) { return a + b; }

int cube[2][2][3] = {{{1, 2, 3}, {4, 5, 6}}, {{7, 8, 9}, {10, 11, 12}}};
int zeros[300] = {[0] = 1, [299] = 2};
short ramp[250];
char line[40] = "tab\there \"quoted\" \\ \x01\xff";
char long_text[260];
const char *words[] = {"one", "café", 0};
static const int limit = 42;
static struct { struct packet head; char body[6]; } message = {{5}, "hello"};

int look(int count, point origin) {
  struct record last = {.id = 8, .tag = "xyz"};
  struct record first = {7, "ab", {5, -9, 1ull << 39, true}, {.real = 1.0f}, {{1, 2}, {3, -4}}, &last};
  struct record *at = &first;
  enum mode mode = FAST, odd = 3;
  enum access access = READ | RUN, stray = 9;
  operation op = add;
  float tenth = 0.1f, huge = 1e20f;
  double third = 1.0 / 3, tiny = 1.5e-7, infinite = 1 / (tiny - tiny);
  double complex root = 1 - 2 * I;
  int64_t least = INT64_MIN;
  uint64_t most = UINT64_MAX;
  uint8_t byte = 7;
  unsigned one = 1;
  void *anything = at;
  struct opaque *hidden = 0;
  struct packet *packet = &message.head;
  wchar_t wide[4] = L"añb";
  int squares[count], (*row)[3] = cube[1];
  for (int i = 0; i < count; i++) squares[i] = i * i;
  for (int i = 0; i < 250; i++) ramp[i] = i;
  for (int i = 0; i < 259; i++) long_text[i] = 'a' + i % 26;
  const char *text = long_text;
  return op(limit, origin.x) + !hidden + !anything + !words[0] + zeros[0] + line[0]; // STOP
}

int main(void) { return look(4, (point){-1, 1}) == 0; }

// print first
// print *at
// print at->next->tag
// print first.signed_part * 2
// print first.wide
// print/x first.view
// print first.corners[1]
// print &first.corners[1].y
// print origin
// print cube
// print cube[1]
// print *row
// print row[1][2]
// print row
// print &cube[1][0][1]
// print cube[0][0][1]@4
// print *at->corners@2
// print &cube[1][1][0] - &cube[0][0][0]
// print zeros
// print ramp
// print line
// print long_text
// print text
// print text + 255
// print words
// print *words[1]
// print wide
// print squares
// print packet->data
// print *packet
// print mode
// print odd
// print access
// print stray
// print (enum mode)-1
// print mode + 1
// print BACK
// print op
// print *op
// print limit
// print tenth
// print huge
// print third
// print tiny
// print infinite
// print root
// print tenth + third
// print tenth * 2
// print least
// print most
// print most / 3
// print byte
// print byte - 8
// print one - 2
// print -7 / 2
// print -7 % 3
// print 7 / 2.0
// print 1 << 4 | 3 & 2
// print count > 3 ? 'y' : 'n'
// print (unsigned char)300
// print (short)70000
// print (int)-2.9
// print (float)least
// print anything
// print hidden
// print ((struct record *)anything)->id
// print *(point *)&first.corners
// print (char *)&first.tag[1]
// print sizeof(point)
// print sizeof cube / sizeof cube[0]
// print/x -1
// print/t byte
// print/o 64
// print/c 65
// print/d first.tag
// print/d 4000000000u
// print first.signed_part = 31
// print first.low += 2
// print first.view.real = 2
// print byte = 259
// print first.corners[0] = origin
// print first
// whatis cube
// whatis row
// whatis op
// whatis words
// whatis &words
// whatis byte + byte
// whatis one + 1.0f
// whatis *at->corners@2
// whatis operation
// ptype op
// ptype point
// ptype enum mode
// ptype hidden
// ptype at
