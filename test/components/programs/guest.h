// What a guest without a C library needs of the canonical ABI.
#define IMPORT(interface, name) __attribute__((import_module(interface), import_name(name)))
#define EXPORT(name) __attribute__((export_name(name)))

typedef struct {
  char *start;
  unsigned length;
} string;

static _Alignas(8) char heap[1 << 16];
static unsigned used;

EXPORT("cabi_realloc") void *allocate(void *old, unsigned old_size, unsigned alignment, unsigned size) {
  void *block = heap + used;
  used += (size + 7) & ~7u;
  return block;
}

static unsigned fib(unsigned n) {
  if (n < 2)
    return n;
  return fib(n - 1) + fib(n - 2);
}
