// Each argument names a fault. A comment marks the lines that the report must show.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Keeps the optimiser from seeing through pointers and lengths.
static void *volatile hidden;
static volatile size_t sizes[] = {10, 24, 1000, 1 << 23};
#define HIDE(pointer) (hidden = (pointer), hidden)
#define APART __attribute__((noinline)) static

struct node {
  struct node *next;
  int value;
};

APART void *make(size_t size) {
  return HIDE(malloc(size)); // allocated
}

APART void drop(void *block) {
  free(HIDE(block)); // freed
  hidden = 0;
}

APART void churn(int rounds) {
  while (rounds--) drop(make(sizes[1]));
}

int main(int argc, char **argv) {
  const char *fault = argv[1];
#define CASE(name) if (!strcmp(fault, name))
  volatile char *bytes = make(sizes[0]);
  volatile struct node *node = make(sizeof(struct node));
  char *large = make(sizes[2]);
  char local[1024] = {0};
  CASE("read-after-free") return drop((void *)node), node->value;
  CASE("write-after-free") drop((void *)bytes), bytes[9] = 1;
  CASE("read-after-reuse") return drop((void *)node), churn(1000), node->value;
  CASE("read-after-realloc") return HIDE(realloc((void *)bytes, sizes[1])), bytes[0];
  CASE("read-large-after-free") return bytes = make(sizes[3]), drop((void *)bytes), bytes[1 << 22];
  CASE("copy-after-free") drop(large), memcpy(HIDE(local), HIDE(large), sizes[2]);
  CASE("double-free") drop(large), drop(large);
  CASE("realloc-after-free") drop(large), HIDE(realloc(HIDE(large), 5));
  CASE("free-inside") drop(large + 16);
  CASE("free-local") drop(local);
  CASE("read-past") return bytes[sizes[0]];
  CASE("write-past") bytes[sizes[0]] = 1;
  CASE("write-across") *(volatile int32_t *)(bytes + 8) = 1;
  CASE("write-far-past") ((volatile char *)large)[sizes[2] + 100] = 1;
  CASE("write-empty") *(volatile char *)make(sizes[0] - 10) = 1;
  CASE("calloc-past") ((volatile int *)HIDE(calloc(sizes[0], sizeof(int))))[10] = 1;
  CASE("aligned-past") ((volatile char *)HIDE(aligned_alloc(64, 128)))[128] = 1;
  CASE("posix-past") if (!posix_memalign((void **)&large, 32, sizes[1])) ((volatile char *)large)[24] = 1;
  CASE("shrunk-past") ((volatile char *)HIDE(realloc(large, sizes[1])))[24] = 1;
  CASE("fill-past") memset(HIDE(large), 0, sizes[2] + 1);
  CASE("copy-past") memcpy(HIDE(large), HIDE(local), sizes[2] + 1);
  CASE("strcpy-past") strcpy(HIDE((char *)bytes), HIDE("ten letter"));
  CASE("host-reads-freed") drop(large), write(1, HIDE(large), sizes[0]);
  CASE("host-reads-past") write(1, HIDE(large), sizes[2] + 1);
  CASE("host-writes-past") read(0, HIDE((char *)bytes), sizes[1]);
  CASE("strlen-past") return memset(large, 'x', sizes[2]), strlen(HIDE(large));
  CASE("read-null") return ((volatile struct node *)HIDE(0))->value;
  CASE("write-null") *(volatile char *)HIDE(0) = 1;
  CASE("fill-null") memset(HIDE(0), 0, sizes[2]);
  puts("no fault");
  return 0;
}
