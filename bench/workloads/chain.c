// Calls a small function with a pointer to a pointer, for bench/tool/source.js.
#include <stdlib.h>

struct inner { unsigned pad, b; };
struct outer { unsigned id; struct inner *a; };

__attribute__((noinline)) unsigned visit(struct outer *p) { return p->id++; }

__attribute__((export_name("walk"))) unsigned walk(unsigned turns) {
  struct outer *all = calloc(256, sizeof *all);
  struct inner *parts = calloc(256, sizeof *parts);
  unsigned sum = 0;
  for (unsigned n = 0; n < 256; n++)
    all[n].a = &parts[255 - n];
  for (unsigned n = 0; n < turns; n++)
    sum += visit(&all[n % 256]);
  free(all);
  free(parts);
  return sum;
}
