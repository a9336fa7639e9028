// Built in this folder, for N = 4 and 5, with:
//   clang --target=wasm32 -O0 -gdwarf-N -fdebug-compilation-dir=/project -c sum.c
//   wasm-ld --no-entry --export=sum sum.o -o sum-dwarfN.wasm
typedef unsigned long long total;

int dropped_by_the_linker(int x) {
  return x + 1;
}

static double half(const short *value) {
  return *value / 2.0;
}

total sum(int count) {
  total result = 0;

  for (short i = 0; i < count; i++) {
    result += half(&i);
  }
  return result;
}
