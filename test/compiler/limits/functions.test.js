import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_FUNCTION_BYTES, MAX_LOCALS } from "../../../src/wasm/engine.js";
import { packLocals } from "../../../src/compiler/link/local-packing.js";
import { scanModule } from "../../../src/wasm/input.js";
import { OP } from "../../../src/wasm/opcodes/index.js";
import { Sections } from "../../../src/wasm/sections.js";
import { encode } from "../../../src/wasm/writer.js";
import { load, refusal } from "../../harness.js";
import { instructions, moduleOf, times } from "./large-modules.js";

const OPERANDS = "var sum: u32; wasm:opcode:i32.add:before { sum += (arg0 + arg1) as u32; }";
const forEachLocal = (count, name) =>
  Array.from({ length: count }, (_, at) => encode((out) => out.byte(OP[name].code).unsigned(at + 1)));

/** Sets `count` locals, and gives the parameter plus 1. `rereads` keeps them all alive until the end. */
function chain(count, rereads) {
  const [get, drop] = instructions("local.get 0; drop");
  const writes = forEachLocal(count, "local.set").flatMap((set) => [get, set]);
  const reads = rereads ? forEachLocal(count, "local.get").flatMap((read) => [read, drop]) : [];
  return {
    locals: count,
    code: [writes, instructions("local.get 0; i32.const 1; i32.add; local.set 0"), reads, get].flat(),
  };
}

test.each([
  ["leave just enough room", chain(MAX_LOCALS - 4, true)],
  ["leave no room, but are not alive together", chain(MAX_LOCALS - 1, false)],
])("a function works whose locals %s", async (_, f) => {
  const { exports } = await load(OPERANDS, moduleOf({ f }));
  expect([exports.f(5), exports.get_sum()]).toEqual([6, 6]);
});

test("one whose locals are all alive takes probes that need no local, and refuses the others", async () => {
  const app = moduleOf({ f: chain(MAX_LOCALS - 1, true) });
  const { exports } = await load("var n: u32; wasm:opcode:i32.add:before { n++; }", app);
  expect([exports.f(5), exports.get_n()]).toEqual([6, 1]);
  expect((await refusal(OPERANDS, app)).message).toMatch(
    /function 1 needs 5000\d locals, and engines allow 50000/,
  );
});

test("Binaryen's own scratch locals may pass the limit", async () => {
  const calls = 3000;
  const code = [...times(calls, "local.get 0; call 0; nop; i32.add; drop"), ...instructions("local.get 0")];
  const { exports } = await load(OPERANDS, moduleOf({ f: { locals: MAX_LOCALS - 1000, code } }));
  expect([exports.f(3), exports.get_sum()]).toEqual([3, 6 * calls]);
});

test("a function that its probes make too large is refused by name", async () => {
  const script = `var x: u64; wasm:opcode:nop:before { ${"x = x * 0x7fffffffffffff01 + 0x7fffffffffffff03;".repeat(100)} }`;
  const code = [...times(3000, "nop"), ...instructions("local.get 0")];
  const { message } = await refusal(script, moduleOf({ f: { code } }));
  expect(message).toMatch(new RegExp(`function 1 needs \\d+ bytes, and engines allow ${MAX_FUNCTION_BYTES}`));
});

test("one that is far too large is refused before the rest of it is made", async () => {
  const script = `var x: u64; wasm:opcode:nop:before { ${"x = x * x;".repeat(200)} }`;
  const code = [...times(100_000, "nop"), ...instructions("local.get 0")];
  const { message } = await refusal(script, moduleOf({ f: { code } }));
  expect(message).toContain(`function 1 needs more than the ${MAX_FUNCTION_BYTES} bytes`);
});

test("one with too many branches to count is refused before any code is made for it", async () => {
  const code = times(420_000, "local.get 0; local.get 0; br_if 0; drop");
  const options = { probes: ["branches"], dryRun: true };
  const { message } = await refusal(
    undefined,
    moduleOf({ f: { code: [...code, ...instructions("local.get 0")] } }),
    options,
  );
  expect(message).toMatch(/function 1 needs more than the 7654321 bytes/);
});

test("packing locals keeps what a function computes", () => {
  const local = fc.integer({ min: 2, max: 9 });
  const { statements } = fc.letrec((tie) => ({
    statements: fc.array(tie("statement"), { maxLength: 6 }).map((all) => all.join(";")),
    statement: fc.oneof(
      { maxDepth: 3 },
      local.map((at) => `local.get 0; local.set ${at}`),
      local.map((at) => `local.get 0; i32.const 31; i32.mul; local.get ${at}; i32.add; local.set 0`),
      fc
        .tuple(tie("statements"), tie("statements"))
        .map(
          ([then, otherwise]) =>
            `local.get 0; i32.const 4; i32.and; if void; ${then}; else; ${otherwise}; end`,
        ),
      tie("statements").map((body) => `block void; local.get 0; i32.const 2; i32.and; br_if 0; ${body}; end`),
      tie("statements").map(
        (body) =>
          `loop void; ${body}; local.get 1; i32.const 1; i32.add; local.tee 1; i32.const 5; i32.lt_u; br_if 0; end`,
      ),
    ),
  }));
  const resultsOf = (bytes) =>
    [1, 6, 77].map(new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f);
  const property = fc.property(statements, (text) => {
    const app = moduleOf({ f: { locals: 9, code: instructions(`${text}; local.get 0`) } });
    const sections = new Sections(app);
    const { functions } = scanModule(app, "app");
    sections.setEntries("code", functions, (out, code) => out.sized(packLocals(code).body));
    expect(resultsOf(sections.toBytes())).toEqual(resultsOf(app));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["static", (term) => `opidx == ${term}`, "||", [1, 1]],
  ["run-time", (term) => `arg0 == ${term}`, "||", [1, 0]],
  ["run-time", (term) => `arg0 != ${term}`, "&&", [0, 1]],
])("a %s predicate of 10,000 terms works (%#)", async (_, term, operator, expected) => {
  const predicate = Array.from({ length: 10_000 }, (_, at) => term(10_000 - at)).join(` ${operator} `);
  const script = `export var hits: u32; wasm:opcode:i32.eqz:before / ${predicate} / { hits++; }`;
  const { exports } = await load(script, moduleOf({ f: { code: instructions("local.get 0; i32.eqz") } }));
  const hitsAt = (value) => (exports.set_hits(0), exports.f(value), exports.get_hits());
  expect([1, 10_001].map(hitsAt)).toEqual(expected);
});
