// A command that imports WASI 0.2 itself. Its argument says how it ends: `exit`, `fail` or `trap`.
#include "guest.h"

IMPORT("wasi:cli/stdout@0.2.12", "get-stdout") int get_stdout(void);
IMPORT("wasi:io/streams@0.2.12", "[method]output-stream.blocking-write-and-flush")
void write_all(int stream, const char *start, unsigned length, void *result);
IMPORT("wasi:cli/environment@0.2.12", "get-arguments") void get_arguments(void *result);
IMPORT("wasi:cli/exit@0.2.12", "exit") void leave(int failed);

#ifdef CLIENT
IMPORT("demo:math/math", "fibonacci") unsigned fibonacci(unsigned n);
IMPORT("demo:math/math", "shout") void shout(const char *start, unsigned length, string *result);
#endif

static void print(const char *start, unsigned length) {
  unsigned result[3];
  write_all(get_stdout(), start, length, result);
}

static void print_number(unsigned n) {
  char digits[] = {'0' + n / 10, '0' + n % 10, '\n'};
  print(digits, sizeof digits);
}

EXPORT("wasi:cli/run@0.2.12#run") int run(void) {
  struct {
    string *items;
    unsigned count;
  } arguments;
  get_arguments(&arguments);
  char ending = arguments.count > 1 ? arguments.items[1].start[0] : 0;
  print_number(fib(10));
#ifdef CLIENT
  string loud;
  print_number(fibonacci(11));
  shout("hello\n", 6, &loud);
  print(loud.start, loud.length);
#endif
  if (ending == 'e')
    leave(1);
  if (ending == 't')
    __builtin_trap();
  return ending == 'f';
}
