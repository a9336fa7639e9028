// A component with a world of its own, and no WASI.
#include "guest.h"

EXPORT("demo:math/math#fibonacci") unsigned fibonacci(unsigned n) { return fib(n); }

EXPORT("demo:math/math#shout") string *shout(char *text, unsigned length) {
  static string result;
  for (unsigned i = 0; i < length; i++)
    if (text[i] >= 'a' && text[i] <= 'z')
      text[i] -= 'a' - 'A';
  result = (string){text, length};
  return &result;
}

EXPORT("cabi_post_demo:math/math#shout") void release(string *result) { used = 0; }
