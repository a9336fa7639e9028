// A function without sites keeps its bytes. Nothing but the output's bytes may show that.
import { expect, test } from "vitest";
import { instantiate, readReport } from "../../../src/host/index.js";
import { instrument } from "../../../src/index.js";
import { placeAt, startOf } from "../../../src/symbols/positions.js";
import { scanModule, toBinary } from "../../../src/wasm/input.js";
import { readLocalNames } from "../../../src/wasm/local-names.js";
import { readModule } from "../../../src/wasm/module.js";
import { Sections } from "../../../src/wasm/sections.js";
import { load, runCommand } from "../../harness.js";
import { RandomHost, randomProgram } from "../boundary/random-calls.js";
import { observe, randomModule } from "../fuzz/random-module.js";
import { randomOf, seedsOf } from "../fuzz/seeds.js";
import { wasiImports } from "./wasi-text.js";

/** With a site in every function, Binaryen writes them all. */
const EVERYWHERE = { name: "everywhere", text: "wasm:func:entry {}" };
const bothWays = (text) => [[{ name: "few", text }], [{ name: "few", text }, EVERYWHERE]];

const RULES = ["func:exit", "block:end", "opcode:call:after", "opcode:*load*|*.get:before"];
const BODIES = [
  "{ report var n: u32; n++; }",
  "{ total += pc as u64; }",
  "{ byFunction[fid]++; }",
  '{ if (total == 1000000007) { trap("never"); } total++; }',
  "{ total += lib.one() as u64; }",
];
const libs = {
  lib: '(module (memory (export "memory") 1) (func (export "one") (result i32) (i32.const 1)))',
};

function fewSites(random) {
  const pick = (choices) => choices[random(choices.length)];
  const predicate = () =>
    pick([
      `fid == ${random(12)}`,
      `fid % 5 == ${random(5)}`,
      `fid % 3 == 0 && pc % 7 == ${random(7)}`,
      "pc == 77",
    ]);
  const probes = Array.from(
    { length: 1 + random(3) },
    () => `wasm:${pick(RULES)} / ${predicate()} / ${pick(BODIES)}`,
  );
  const atImports = random(2) ? "wasm:import:entry { total += 3; }" : "";
  return `use lib; report var total: u64; report var byFunction: map<u32, u32>; ${probes.join(" ")} ${atImports}`;
}

test.for(seedsOf(3))("random module %i behaves and reports alike, copied or not", async (seed) => {
  const [app, random] = [randomModule(seed), randomOf(seed)];
  const expected = observe(app, app);
  for (let round = 0; round < 8; round++) {
    const outcomes = [];
    for (const script of bothWays(fewSites(random))) {
      const { wasm, sites } = await instrument({ app, script, libs });
      const reports = [];
      expect(
        observe(app, wasm, (instance) => reports.push(readReport(instance))),
        script[0].text,
      ).toEqual(expected);
      outcomes.push([reports, sites.filter(({ probe }) => !probe.includes("wasm:func:entry"))]);
    }
    expect(outcomes[0]).toEqual(outcomes[1]);
  }
});

test.for(seedsOf(12))("random calls %i through a host report alike, copied or not", async (seed) => {
  const text = `report var seen: map<u32, u32>; wasm:export:entry { seen[fid]++; } wasm:import:fail { seen[99]++; }
    wasm:func:entry / fid == ${3 + (seed % 6)} / { seen[100]++; if (seen[100] == 9) { trap("enough"); } }`;
  const outcomes = [];
  for (const script of bothWays(text)) {
    const { wasm } = await instrument({ script, app: randomProgram(seed, { watched: true }) });
    const host = new RandomHost(seed, true);
    const app = await instantiate(wasm, { imports: host.imports });
    host.run(app, true);
    outcomes.push([readReport(app), host.entries, host.crossings]);
  }
  expect(outcomes[0][1]).not.toEqual([]);
  expect(outcomes[0]).toEqual(outcomes[1]);
});

/** Binaryen would drop the dead code, regroup the locals and merge the types. */
const UNTIDY = `(module (type (func)) (type (func)) (memory 1) (table (export "table") 2 funcref)
  (func $kept (export "kept") (type 1) (local $a f64) (local $b i32) (local $c f64) return (drop (i32.const 1)))
  (func $probed (export "probed") (local $x f64) (local $y i32) (local $z f64) (call $kept) (local.set $y (i32.const 2)))
  (elem (i32.const 1) $kept) (elem declare func $probed) (data (i32.const 8) "ab") (data (i32.const 10) "cd"))`;

test.for([
  "wasm:func:entry / fid == 1 /",
  'wasm:opcode:*:before / fname.matches("pro*") /',
  "wasm:opcode:i32.const:before / imm0 == 2 /",
  "wasm:opcode:call:before",
])("`%s` leaves other functions, types, data and elements their bytes", async (rule) => {
  const app = await toBinary(UNTIDY, "app");
  const { wasm, exports, value } = await load(`report var n: u32; ${rule} { n = 7; }`, app);
  exports.probed();
  expect(value("n")).toBe(7);
  const [before, after] = [app, wasm].map(readModule);
  expect(after.bodies[0]).toEqual(before.bodies[0]);
  expect(after.types.slice(0, 2)).toEqual(before.types);
  for (const name of ["data", "element"])
    expect(new Sections(wasm).reader(name).bytes).toEqual(new Sections(app).reader(name).bytes);

  const [kept, probed] = readLocalNames(after).values();
  expect(kept).toEqual(readLocalNames(before).get(0));
  const code = scanModule(wasm, "output").functions[1];
  const types = [...probed].map(([local, name]) => `${name} ${code.localType(local).kind}`);
  expect(types.sort()).toEqual(["x f64", "y i32", "z f64"]);
});

test("a copied function reaches the right ones after imports are added and redirected", async () => {
  const app = `(module ${wasiImports("proc_exit")} (memory (export "memory") 1) (type $exit (func (param i32)))
    (export "quit" (func $proc_exit))
    (func $probed (export "probed") (result i32) (i32.const 5)) (type $five (func (result i32)))
    (func (export "_start") (call_ref $exit (i32.add (call $probed) (call_ref $five (ref.func $probed))) (ref.func $proc_exit))))`;
  const { status, out } = await runCommand("report var n: u32; wasm:func:entry / fid == 1 / { n++; }", app);
  expect([status, out]).toEqual([10, expect.stringMatching(/n, .*2/)]);
});

test("a copied function and the data reach their own memory after one is imported", async () => {
  const app = `(module (memory 1) (data (i32.const 8) "\\2a") (func (export "probed"))
    (func (export "copied") (result i32) (i32.store8 (i32.const 9) (memory.size)) (i32.load (i32.const 8))))`;
  const script = "use lib; report var n: u32; wasm:func:entry / fid == 0 / { n = mem_size(memid(lib)); }";
  const memory = new WebAssembly.Memory({ initial: 3 });
  const { exports, value } = await load(script, app, {
    libs,
    linkStrategy: "imported",
    imports: { lib: { memory } },
  });
  exports.probed();
  expect([exports.copied(), value("n"), new Uint32Array(memory.buffer)[2]]).toEqual([0x12a, 3, 0]);
});

test("instructions behind a prologue keep their positions", async () => {
  const script = 'wasm:func:entry / fid == 1 / { trap("stop"); }';
  const app = await toBinary(UNTIDY, "app");
  const { wasm, positions } = await instrument({ script, app, tracksPositions: true });
  const [[original], [code]] = [app, wasm].map((bytes) => scanModule(bytes, "app").functions);
  expect(code.length).toBeGreaterThan(original.length);
  const offset = startOf(code) + code.pcs[code.opcodeIds.lastIndexOf(original.opcodeIds[0])];
  expect(placeAt(positions, offset)).toEqual({ fid: 0, pc: original.pcs[0] });
});

test("a prologue needs no locals, whatever the function takes and gives", async () => {
  const app = `(module (type $box (struct (field i32))) (table (export "table") funcref (elem $swap))
    (func $swap (export "swap") (param i32 i64 (ref func) v128) (result i64 i32 (ref func) (ref $box)) (local f64)
      (local.get 1) (local.get 0) (local.get 2) (struct.new_default $box))
    (func $pair (export "pair") (param i32 i64) (result i64 i32) (local f32) (local.get 1) (local.get 0))
    (elem declare func $pair)
    (func (export "get") (result funcref) (ref.func $pair)))`;
  const script = `report var calls: u32; wasm:export:entry { calls++; if (calls > 9) { trap("enough"); } }`;
  const { exports, value } = await load(script, app);
  expect([exports.pair(1, 2n), exports.get()(3, 4n), value("calls")]).toEqual([[2n, 1], [4n, 3], 3]);
});
