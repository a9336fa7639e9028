import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { engineSupports } from "../../src/wasm/engine.js";
import { readModule } from "../../src/wasm/module.js";
import { encodeNames } from "../../src/wasm/names.js";
import { OPCODES } from "../../src/wasm/opcodes/index.js";
import { Sections } from "../../src/wasm/sections.js";
import { lowerMemories } from "../../src/wasm/single-memory.js";
import { assemble } from "../../src/wasm/text.js";

const wat = (text) => assemble({ name: "test.wat", text });
const instantiate = (bytes, imports) =>
  new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports;

function runLowered(bytes, keep, imports = {}) {
  const { main, sides } = lowerMemories(bytes, keep);
  expect(readModule(main).memories).toHaveLength(keep);
  const instances = Object.fromEntries(sides.map((side) => [side.name, instantiate(side.bytes)]));
  const memories = sides.map(({ name }) => [name.replace("whamm_memory_", "m"), instances[name].memory]);
  return { ...instantiate(main, { ...imports, ...instances }), ...Object.fromEntries(memories) };
}

const textAt = (memory, start, length) => Buffer.from(memory.buffer, start, length).toString();

describe("the main module", () => {
  const bytes = wat(`(module
    (import "env" "double" (func $double (param i32) (result i32)))
    (import "env" "memory" (memory $app 1))
    (memory $state (export "state") 1)
    (data (memory $state) (i32.const 8) "\\05") (data (memory $app) (i32.const 0) "app")
    (table 3 funcref) (elem (i32.const 0) $read) (elem (i32.const 1) funcref (ref.func $double))
    (global $reader funcref (ref.func $read))
    (func $read (result i32) (i32.load $state offset=8 (i32.const 0)))
    (func $start (i32.store $state (i32.const 8) (call $double (call $read))))
    (func $indirect (export "indirect") (param i32) (result i32)
      (table.set 0 (i32.const 2) (global.get $reader))
      (return_call_indirect (result i32) (local.get 0)))
    (start $start))`);

  test("keeps its calls, tables, globals, start function and data", () => {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const app = runLowered(bytes, 1, { env: { memory, double: (value) => 2 * value } });
    expect([app.indirect(0), app.indirect(2), textAt(memory, 0, 3)]).toEqual([10, 10, "app"]);
    expect(Object.keys(app)).toEqual(["indirect", "m1"]);
  });

  test("keeps its names and custom sections, but no stale hints", () => {
    const sections = new Sections(bytes);
    const localNames = (fid) => Uint8Array.of(1, fid, 1, 0, 1, 120);
    sections.custom = [
      { name: "name", payload: encodeNames([...readModule(bytes).names.subsections, [2, localNames(3)]]) },
      { name: "mine", payload: Uint8Array.of(7) },
      { name: "metadata.code.branch_hint", payload: Uint8Array.of(0) },
    ];
    const { names, custom } = readModule(lowerMemories(sections.toBytes(), 1).main);
    expect(Object.fromEntries(names.functions)).toEqual({
      0: "double",
      3: "read",
      4: "start",
      5: "indirect",
    });
    expect(names.subsections.get(2)).toEqual(localNames(5));
    expect(custom.map(({ name }) => name)).toEqual(["name", "mine"]);
  });

  test("is untouched if nothing moves", () => {
    expect(lowerMemories(bytes, 2)).toEqual({ main: bytes, sides: [], movedMemories: {} });
  });

  test("cannot give up an imported memory", () => {
    expect(() => lowerMemories(bytes, 0)).toThrow("the imported memory env.memory cannot move");
  });
});

test("places data by the value of a global, unless that is imported", () => {
  const rest = `(memory 1) (data (global.get 0) "hi")`;
  expect(textAt(runLowered(wat(`(global i32 (i32.const 9)) ${rest}`), 0).m0, 9, 2)).toBe("hi");
  expect(() => lowerMemories(wat(`(import "a" "b" (global i32)) ${rest}`), 0)).toThrow("imported global");
});

test("updates a counter with one call, and needs no import for each offset", () => {
  const update = (offset) =>
    `(i64.store 1 offset=${offset} (i32.const 0) (i64.add (i64.load 1 offset=${offset} (i32.const 0)) (i64.const 3)))
     (i32.store8 1 offset=${offset} (i32.const 7) (i32.const 1))`;
  const updates = Array.from({ length: 500 }, (_, site) => update(8 + 8 * site)).join("");
  const bytes = wat(`(memory 1) (memory 1) (func (export "run") ${updates})`);
  const imports = readModule(lowerMemories(bytes, 1).main).imports.map(({ name }) => name);
  expect(imports).toEqual(["i64.increment", "i32.store8 offset align=1"]);
  const { run, m1 } = runLowered(bytes, 1);
  run();
  run();
  expect(new Set(new BigUint64Array(m1.buffer, 8, 500))).toEqual(new Set([(1n << 56n) + 6n]));
});

describe.runIf(engineSupports("multi-memory") && engineSupports("memory64"))("before and after", () => {
  const ACCESSES = OPCODES.filter(({ immediates }) => immediates[0] === "memarg");
  const edge = fc.oneof(
    { weight: 12, arbitrary: fc.nat(6).map((slot) => 8 * slot) },
    { weight: 4, arbitrary: fc.nat(40) },
    { weight: 2, arbitrary: fc.integer({ min: 65520, max: 65540 }) },
    { weight: 1, arbitrary: fc.constantFrom(-1, -8, -16, 2 ** 31) },
  );
  const operands = fc.record({
    memory: fc.nat(2),
    other: fc.nat(2),
    segment: fc.nat(3),
    numbers: fc.tuple(edge, edge, edge),
  });

  /** The code of each kind of step, which leaves an i64. */
  function stepsFor({ memory, other, segment, numbers: [a, b, c] }, kinds) {
    const kind = kinds[memory];
    const address = (value, type = kind) => `(${type}.const ${value})`;
    const offset = `${memory} offset=${b >>> 0}`;
    const toI64 = {
      i32: "i64.extend_i32_u",
      i64: "",
      f32: "i32.reinterpret_f32 i64.extend_i32_u",
      f64: "i64.reinterpret_f64",
      v128: "local.tee $v i64x2.extract_lane 0 local.get $v i64x2.extract_lane 1 i64.sub",
      none: "i64.const 0",
    };
    const access = ({ name, operands: [, ...values], results, immediates, bytes }) => {
      const value = (type) => (type === "v128" ? `(v128.const i32x4 ${c} -2 3 -4)` : `(${type}.const ${c})`);
      const stack = name.includes("wait") ? `${value(values[0])} (i64.const 0)` : values.map(value).join(" ");
      const lane = immediates[1] ? (c >>> 0) % (16 / bytes) : "";
      return `${address(a)} ${stack} ${name} ${offset} ${lane} ${toI64[results[0] ?? "none"]}`;
    };
    const add = (type, from, at) =>
      `${address(a)} ${address(at, kinds[from])} ${type}.load ${from} offset=${b >>> 0}
       ${type}.const ${c} ${type}.add ${type}.store ${memory} offset=${b >>> 0}`;
    const length = address(c, kind === kinds[other] ? kind : "i32");
    const effects = [
      `${address(a)} ${address(b, kinds[other])} ${length} memory.copy ${memory} ${other}`,
      `${address(a)} (i32.const ${b}) ${address(c)} memory.fill ${memory}`,
      `${address(a)} (i32.const ${b % 3}) (i32.const ${c % 7}) memory.init ${memory} ${segment}`,
      `data.drop ${segment}`,
      add("i32", memory, a),
      add("i64", other, a),
      add("i64", memory, c),
    ];
    return {
      accesses: ACCESSES.map(access),
      others: [
        ...effects.map((code) => `${code} i64.const 0`),
        `memory.size ${memory} ${toI64[kind]}`,
        `${address(a % 3)} memory.grow ${memory} ${toI64[kind]}`,
      ],
    };
  }

  function outcomes(exports, count) {
    const results = Array.from({ length: count }, (_, step) => {
      try {
        return exports[`f${step}`]();
      } catch (error) {
        if (!(error instanceof WebAssembly.RuntimeError)) throw error;
        // An access that is both unaligned and out of bounds may trap for either reason.
        return error.message.replace(/.*unaligned.*/, "memory access out of bounds");
      }
    });
    return [results, [0, 1, 2].map((index) => Buffer.from(exports[`m${index}`].buffer).toString("latin1"))];
  }

  function compare(kinds, shared, keep, steps) {
    const bytes = wat(`(module
      ${kinds.map((kind, index) => `(memory (export "m${index}") ${kind === "i64" ? kind : ""} 1 2 ${shared ? "shared" : ""})`).join("")}
      (data "passive one") (data "passive two")
      ${kinds.map((kind, index) => `(data (memory ${index}) (${kind}.const 3) "${`\\f${index}active`.repeat(index + 7)}")`).join("")}
      ${steps.map((code, step) => `(func (export "f${step}") (result i64) (local $v v128) ${code})`).join("\n")})`);
    const [results, memories] = outcomes(runLowered(bytes, keep), steps.length);
    const [expectedResults, expectedMemories] = outcomes(instantiate(bytes), steps.length);
    expect(results).toEqual(expectedResults);
    expect(memories.map((contents, index) => contents === expectedMemories[index])).toEqual([
      true,
      true,
      true,
    ]);
    return results;
  }

  test.each(["i32", "i64"])("every access agrees on an %s memory", (kind) => {
    const kinds = ["i32", kind, "i32"];
    for (const offset of [0, 8]) {
      const { accesses } = stepsFor({ memory: 1, other: 0, segment: 0, numbers: [16, offset, 77] }, kinds);
      expect(compare(kinds, true, 1, accesses).filter((result) => typeof result !== "bigint")).toEqual([]);
    }
  });

  test("random programs agree in results, traps and contents", () => {
    const kind = fc.constantFrom("i32", "i32", "i64");
    const step = fc.tuple(operands, fc.constantFrom("accesses", "others", "others"), fc.noBias(fc.nat(999)));
    const program = fc.array(step, { minLength: 40, maxLength: 60 });
    fc.assert(
      fc.property(
        fc.tuple(kind, kind, kind),
        fc.boolean(),
        fc.nat(2),
        program,
        (kinds, shared, keep, steps) => {
          const codes = steps.map(([values, group, choice]) => {
            const choices = stepsFor(values, kinds)[group];
            return choices[choice % choices.length];
          });
          compare(kinds, shared, keep, codes);
        },
      ),
      { seed: 1, numRuns: 100 },
    );
  });
});
