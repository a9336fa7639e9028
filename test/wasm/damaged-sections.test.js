// A custom section has no bearing on whether a module is valid, so none may stop its use.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { printWat } from "../../src/compiler/ir/print.js";
import { binaryenObjection } from "../../src/compiler/ir/validate.js";
import { instrument } from "../../src/index.js";
import { runProgram } from "../../src/run/program.js";
import { toBinary } from "../../src/wasm/input.js";
import { readModule } from "../../src/wasm/module.js";
import { Sections } from "../../src/wasm/sections.js";
import { lowerMemories } from "../../src/wasm/single-memory.js";
import { randomOf, seedsOf } from "../compiler/fuzz/seeds.js";
import { debug } from "../debug/debugging.js";

const APP = await toBinary(
  `(module $app (type $pair (struct (field $left i32))) (tag $oops) (memory (export "memory") 1) (global $g (mut i32) (i32.const 64))
    (func $add (param $a i32) (result i32) (local $f f64) (local $b i32) (i32.add (local.get $a) (i32.const 2)))
    (func $main (export "main") (result i32) (call $add (i32.const 5))))`,
  "app",
);
const DWARF = readModule(readFileSync(new URL("../symbols/lines/sum-dwarf5.wasm", import.meta.url))).custom;
const KNOWN = `name producers target_features build_id dylink dylink.0 linking reloc.CODE sourceMappingURL
  external_debug_info metadata.code.branch_hint binaryen.js.called llvm.func_attr.annotate.hot go:buildid`.split(
  /\s+/,
);

function withSections(custom) {
  const sections = new Sections(APP);
  sections.custom = custom;
  return sections.toBytes();
}

async function expectUsable(app) {
  expect(binaryenObjection(app, ["gc"])).toBeUndefined();
  const { wasm } = await instrument({
    app,
    probes: ["icount", "profile", "coverage"],
    wasi: true,
    report: false,
  });
  for (const bytes of [app, wasm]) expect(runProgram({ label: "app", bytes }).status).toBe(7);
  expect(WebAssembly.validate(lowerMemories(wasm, 1).main)).toBe(true);
  expect(await printWat(wasm)).toContain("i32.add");
  expect(debug(app, "main")("start", "stepi", "stepi", "bt full", "globals", "continue")).toContain("7");
  return readModule(wasm);
}

test.for([
  ["a tag's name, where wabt 1.0.32 puts it", [10, 4, 1, 0, 1, 0x65]],
  ["names of locals that do not exist", [2, 11, 2, 0, 1, 99, 1, 0x61, 77, 1, 0, 1, 0x62]],
  ["one name for two locals", [2, 9, 1, 0, 2, 0, 1, 0x61, 1, 1, 0x61]],
  ["names that are not UTF-8", [2, 6, 1, 0, 1, 0, 1, 0xff, 4, 4, 1, 0, 1, 0xc0]],
  ["names of types and segments that do not exist", [4, 4, 1, 50, 1, 0x61, 8, 4, 1, 9, 1, 0x61]],
  ["an unknown subsection", [99, 2, 1, 2]],
  ["a subsection that is cut short", [2, 100, 1]],
  ["an endless number", [7, 200, 1, 1, ...Array(197).fill(0xff), 1]],
])("%s costs no function its name", async ([, bytes]) => {
  const named = [1, 6, 1, 0, 3, ...Buffer.from("add")];
  const output = await expectUsable(
    withSections([{ name: "name", payload: Uint8Array.of(...named, ...bytes) }]),
  );
  expect([...output.names.functions.values()]).toContain("add");
});

test.for(seedsOf(30))("randomly damaged sections %i", async (seed) => {
  const random = randomOf(seed);
  const noise = () => [random(256), random(12), 0xff, 0][random(4)];
  const damaged = [...readModule(APP).custom, ...DWARF].map(({ name, payload }) => {
    const bytes = Uint8Array.from(payload);
    for (let count = random(4); count > 0; count--) bytes[random(bytes.length)] = noise();
    return { name, payload: bytes };
  });
  const madeUp = Array.from({ length: 4 }, () => ({
    name: KNOWN[random(KNOWN.length)],
    payload: Uint8Array.from({ length: random(20) }, noise),
    leading: random(4) === 0,
  }));
  await expectUsable(withSections([...damaged, ...madeUp]));
});
