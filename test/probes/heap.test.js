// `heap` on a small allocator. heap.check.js has compiled programs.
import { describe, expect, test } from "vitest";
import { startBuiltIn } from "./built-in.js";

/** `malloc` gives the block that was freed last, whatever its size, or else the next free address. */
const APP = `(module (memory (export "memory") 1)
  (global $top (mut i32) (i32.const 2048)) (global $spare (mut i32) (i32.const 0))
  (func $malloc (export "malloc") (param $size i32) (result i32)
    (if (global.get $spare) (then (global.get $spare) (global.set $spare (i32.const 0)) (return)))
    (global.get $top)
    (global.set $top (i32.and (i32.add (global.get $top) (i32.add (local.get $size) (i32.const 15))) (i32.const -8))))
  (func $free (export "free") (param i32) (global.set $spare (local.get 0)))
  (func $peek (export "peek") (param i32) (result i32) (i32.load8_u (local.get 0)))
  (func $word (export "word") (param i32) (result i32) (i32.load (local.get 0)))
  (func $poke (export "poke") (param i32) (i32.store (local.get 0) (i32.const 1)))
  (func $fill (export "fill") (param i32 i32) (memory.fill (local.get 0) (i32.const 0) (local.get 1))))`;

describe.each([32, 0])("with a redzone of %i", (redzone) => {
  test("each fault has its name, and sound accesses pass", async () => {
    const { exports, ending } = await startBuiltIn("heap", APP, { redzone });
    const { malloc, free, peek, word, poke, fill } = exports;
    const faultOf = (action) => {
      expect(action).toThrow(WebAssembly.RuntimeError);
      return ending().trapReason.replace(/0x\w+/, "A").split("\n")[0];
    };
    const [block, freed] = [malloc(10), malloc(24)];
    free(freed);
    // A function on strings reads the whole of the last word.
    expect([peek(block + 9), word(block + 8), fill(block, 10), fill(0, 0)]).toEqual([
      0,
      0,
      undefined,
      undefined,
    ]);
    const actions = [
      ...[() => peek(block + 10), () => poke(block + 8), () => fill(block, 30), () => word(freed + 4)],
      ...[() => free(freed), () => free(block + 1), () => poke(4)],
    ];
    expect(actions.map(faultOf)).toEqual([
      "heap overflow: read of 1 bytes at A, 0 bytes past a block of 10",
      "heap overflow: write of 4 bytes at A, 0 bytes past a block of 10",
      "heap overflow: write of 30 bytes at A, 0 bytes past a block of 10",
      "use after free: read of 4 bytes at A, 4 bytes into a block of 24",
      "double free at A, 0 bytes into a block of 24",
      "invalid free at A, 1 bytes into a block of 10",
      "null pointer: write of 4 bytes at A",
    ]);
  });

  test("a freed block is held back only if there is one", async () => {
    const { exports } = await startBuiltIn("heap", APP, { redzone });
    const first = exports.malloc(8);
    exports.free(first);
    const second = exports.malloc(8);
    exports.poke(second);
    expect(second === first).toBe(redzone === 0);
  });
});

test("without a redzone, an overflow into what was a freed block is said to be in doubt", async () => {
  const { exports, ending } = await startBuiltIn("heap", APP, { redzone: 0 });
  const { malloc, free, peek } = exports;
  const reasonAt = (address) => {
    expect(() => peek(address)).toThrow(WebAssembly.RuntimeError);
    return ending().trapReason;
  };
  const [fresh, stale] = [malloc(2), malloc(32)];
  free(stale);
  expect(malloc(2)).toBe(stale);
  expect(reasonAt(fresh + 4)).not.toContain("freed");
  for (const offset of [4, 12]) expect(reasonAt(stale + offset)).toContain("may be a use of that one");
});

describe("Rust without `malloc`", () => {
  // As Rust's heap does, this one insists on the size that a block was made with.
  const rust = (makeWith) => `(module (memory 1) (global $top (mut i32) (i32.const 2048))
    (func $Dlmalloc::take (param $size i32) (param i32) (result i32)
      (i32.store (global.get $top) (local.get $size))
      (i32.add (global.get $top) (i32.const 8))
      (global.set $top (i32.add (global.get $top) (i32.const 256))))
    (func $__rust_alloc (param i32 i32) (result i32) (call $Dlmalloc::take (local.get 0) (local.get 1)))
    (func $__rust_dealloc (param $block i32) (param $size i32) (param i32)
      (if (i32.ne (local.get $size) (i32.load (i32.sub (local.get $block) (i32.const 8)))) (then unreachable)))
    (func $make (export "make") (param i32) (result i32) (call $${makeWith} (local.get 0) (i32.const 8)))
    (func $drop (export "drop") (param i32 i32) (call $__rust_dealloc (local.get 0) (local.get 1) (i32.const 8))))`;

  test("blocks go back with their own sizes, and a double free is found", async () => {
    const { exports, ending } = await startBuiltIn("heap", rust("__rust_alloc"), { quarantine: 100 });
    for (const size of [8, 40, 16, 24, 8, 32]) exports.drop(exports.make(size), size);
    const block = exports.make(8);
    exports.drop(block, 8);
    expect(() => exports.drop(block, 8)).toThrow(WebAssembly.RuntimeError);
    expect(ending().trapReason).toMatch(/^double free/);
  });

  test("where `__rust_alloc` is inlined, the function behind it is followed", async () => {
    const { exports, ending } = await startBuiltIn("heap", rust("Dlmalloc::take"), { quarantine: 0 });
    exports.drop(exports.make(8), 8);
    expect(() => exports.drop(exports.make(8) + 8, 8)).toThrow(WebAssembly.RuntimeError);
    expect(ending().trapReason).toMatch(/^invalid free/);
  });
});
