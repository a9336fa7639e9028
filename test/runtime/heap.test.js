import fc from "fast-check";
import { expect, test } from "vitest";
import { readEnding } from "../../src/host/index.js";
import { SEEDED, startCore } from "./core.js";

test("blocks are aligned, and keep their contents", () => {
  const sizes = fc.oneof(fc.integer({ min: 1, max: 80 }), fc.integer({ min: 1, max: 40_000 }));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(sizes, fc.option(fc.nat(), { freq: 2 })), { maxLength: 100, size: "max" }),
      (actions) => {
        const { core, bytes } = startCore();
        const live = [];
        actions.forEach(([size, freed], mark) => {
          if (freed !== null && live.length > 0)
            core.mem_free(live.splice(freed % live.length, 1)[0].address);
          const address = core.mem_alloc(size);
          bytes(address, size).fill(mark);
          live.push({ address, size, mark });
        });
        expect(
          live.filter(
            ({ address, size, mark }) =>
              address % 8 !== 0 || !bytes(address, size).equals(Buffer.alloc(size, mark)),
          ),
        ).toEqual([]);
      },
    ),
    SEEDED,
  );
});

test("a freed block is used again, and only once however often it is freed", () => {
  const { core } = startCore();
  const block = core.mem_alloc(1000);
  for (const address of [block, block, 0, 600, -8]) core.mem_free(address);
  expect(core.mem_alloc(990)).toBe(block);
  expect(core.mem_alloc(990)).toBeGreaterThan(block);
  expect(core.mem_alloc(0)).toBe(0);
});

test("running out of memory traps, and says so", () => {
  const { core, instance } = startCore();
  expect(() => core.mem_alloc(-1)).toThrow(WebAssembly.RuntimeError);
  expect(readEnding(instance)).toEqual({ trapReason: "the probes ran out of memory" });
});

test("equal strings have one address, whether static or made at run time", () => {
  const texts = fc.array(fc.string({ unit: fc.constantFrom("a", "b", "é", "\0"), maxLength: 5 }), {
    maxLength: 200,
    size: "max",
  });
  fc.assert(
    fc.property(texts, texts, (statics, others) => {
      const { known, intern, text } = startCore((stateImage) => ({
        known: new Map(statics.map((each) => [each, stateImage.string(each)])),
      }));
      known.set("", 0);
      for (const each of others) if (!known.has(each)) known.set(each, intern(each));
      expect([...known.keys()].map(intern)).toEqual([...known.values()]);
      expect([...known.values()].map(text)).toEqual([...known.keys()]);
    }),
    SEEDED,
  );
});

test("the methods of strings agree with JavaScript's", () => {
  const { core, intern, bytes } = startCore();
  const texts = (maxLength) => fc.string({ unit: fc.constantFrom("a", "é"), maxLength });
  fc.assert(
    fc.property(texts(6), texts(3), (whole, part) => {
      const [left, right] = [intern(whole), intern(part)];
      expect(bytes(core.str_addr(left), core.str_len(left)).toString()).toBe(whole);
      expect(
        [core.str_starts_with, core.str_ends_with, core.str_contains].map((method) => method(left, right)),
      ).toEqual([whole.startsWith(part), whole.endsWith(part), whole.includes(part)].map(Number));
    }),
    { ...SEEDED, numRuns: 500 },
  );
});
