// As much of WASI as the test programs need, for the output of wasm2c 1.0.32.
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include "app.h"
#include "whamm_memory_1.h"

#define WASI(name, ...) Z_wasi_snapshot_preview1Z_##name(struct Z_wasi_snapshot_preview1_instance_t *wasi, __VA_ARGS__)

// tcc lacks these.
int __builtin_clzll(u64 bits) { return bits >> 63 ? 0 : 1 + __builtin_clzll(bits << 1); }
int __builtin_ctzll(u64 bits) { return bits & 1 ? 0 : 1 + __builtin_ctzll(bits >> 1); }
int __builtin_popcountll(u64 bits) { return bits ? 1 + __builtin_popcountll(bits & (bits - 1)) : 0; }
int __builtin_clz(u32 bits) { return __builtin_clzll(bits) - 32; }
int __builtin_ctz(u32 bits) { return __builtin_ctzll(bits); }
int __builtin_popcount(u32 bits) { return __builtin_popcountll(bits); }

static Z_app_instance_t app;
static Z_whamm_memory_1_instance_t side;
static u8 *at(u32 address) { return Z_appZ_memory(&app)->data + address; }
static u32 *word(u32 address) { return (u32 *)at(address); }

u32 WASI(fd_write, u32 descriptor, u32 list, u32 count, u32 written) {
  u32 total = 0;
  for (u32 *entry = word(list); count--; entry += 2)
    total += write(descriptor, at(entry[0]), entry[1]);
  *word(written) = total;
  return 0;
}

u32 WASI(args_sizes_get, u32 count, u32 size) { return *word(count) = 1, *word(size) = 4, 0; }
u32 WASI(args_get, u32 list, u32 text) { return *word(list) = text, strcpy((char *)at(text), "app"), 0; }
u32 WASI(environ_sizes_get, u32 count, u32 size) { return *word(count) = *word(size) = 0; }
u32 WASI(environ_get, u32 list, u32 text) { return 0; }
u32 WASI(random_get, u32 start, u32 length) { return memset(at(start), 7, length), 0; }
void WASI(proc_exit, u32 status) { exit(status); }

u32 WASI(clock_time_get, u32 clock, u64 precision, u32 result) {
  static u64 now;
  *(u64 *)at(result) = now += 1000;
  return 0;
}

int main(void) {
  wasm_rt_init();
  Z_whamm_memory_1_init_module();
  Z_whamm_memory_1_instantiate(&side);
  Z_app_init_module();
  Z_app_instantiate(&app, NULL, &side);
  Z_appZ__start(&app);
}
