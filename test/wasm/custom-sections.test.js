import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { instrument } from "../../src/index.js";
import { toBinary } from "../../src/wasm/input.js";
import { readModule } from "../../src/wasm/module.js";
import { Sections } from "../../src/wasm/sections.js";
import { ROOT } from "../cli/whamm.js";
import { STACKS } from "../compiler/boundary/hosting.js";
import { scratchFolder } from "../report/consumers/scratch.js";

/** The probes add an import, so function 0 becomes another. */
const COMMAND =
  '(module (memory (export "memory") 1) (table (export "t") funcref (elem $main)) (func $main (export "_start")))';

async function rewritten(custom, { script = STACKS, app = COMMAND } = {}) {
  const sections = new Sections(await toBinary(app, "app"));
  for (const [name, text] of Object.entries(custom))
    sections.custom.push({ name, payload: Buffer.from(text, "latin1") });
  const { wasm } = await instrument({ script, app: sections.toBytes() });
  const module = readModule(wasm);
  const texts = module.custom.map(({ name, payload }) => [name, Buffer.from(payload).toString("latin1")]);
  return { wasm, module, sections: Object.fromEntries(texts) };
}

test("`target_features` names what the probes add, so that wasm-opt reads the output", async () => {
  const script = `${STACKS} fn two() -> (u32, f64) { return (1, 2.5); } wasm:func:unwind|exit { printf("%v", two()); }`;
  const { wasm, sections } = await rewritten({ target_features: "\x02+\x03new-\x0bmultimemory" }, { script });
  expect(sections.target_features).toContain("+\x03new+\x0bmultimemory");
  expect(sections.target_features).not.toContain("simd");
  const path = join(scratchFolder(), "out.wasm");
  writeFileSync(path, wasm);
  execFileSync(process.execPath, [join(ROOT, "node_modules/binaryen/bin/wasm-opt"), path, "-o", path], {
    stdio: "pipe",
  });
});

test("a script that needs no feature adds none", async () => {
  const options = { script: "var n: u32; wasm:func:entry { n++; }" };
  expect((await rewritten({ target_features: "\x00" }, options)).sections.target_features).toBe("\x00");
});

test("`build_id` is that of the output", async () => {
  const idUnder = async (script) => (await rewritten({ build_id: "\x04abcd" }, { script })).sections.build_id;
  const [first, again, other] = await Promise.all([STACKS, STACKS, "wasm:func:entry {}"].map(idUnder));
  expect([first.length, first[0], again === first, other === first]).toEqual([17, "\x10", true, false]);
});

test("`producers` gains this tool", async () => {
  const { sections } = await rewritten({ producers: "\x01\x0cprocessed-by\x01\x05clang\x0219" });
  expect(sections.producers).toBe("\x01\x0cprocessed-by\x02\x05clang\x0219\x08whamm-ts\x00");
});

test("lists of functions follow them", async () => {
  const { module, sections } = await rewritten({
    "binaryen.js.called": "\x01\x00\x02\x00\x00\x03\x00",
    "llvm.func_attr.annotate.hot": "\0\0\0\0",
  });
  const [index] = [...module.names.functions].find(([, name]) => name === "main");
  expect(index).toBeGreaterThan(0);
  expect(sections["binaryen.js.called"]).toBe(`\x01${String.fromCharCode(index)}\x01\x00\x00`);
  expect(sections["llvm.func_attr.annotate.hot"]).toBe(`${String.fromCharCode(index)}\0\0\0`);
});

test("what no longer holds or cannot be read is dropped, and the rest is kept", async () => {
  const dropped = `binaryen.removable.if.unused binaryen.idempotent binaryen.inline metadata.code.branch_hint .debug_str
    sourceMappingURL external_debug_info linking reloc.CODE signature signature_delimiter producers target_features`;
  const kept = ["dylink.0", "component-type:app", "__wasm_bindgen_unstable"];
  const all = [...dropped.split(/\s+/), ...kept].map((name) => [name, "\x02"]);
  expect(Object.keys((await rewritten(Object.fromEntries(all))).sections)).toEqual(["name", ...kept]);
});

test("an object file is told from a module with relocations by its memory", async () => {
  const app = '(module (import "env" "__linear_memory" (memory 0)) (func (export "f")))';
  await expect(rewritten({ linking: "\x02" }, { app })).rejects.toThrow("is an object file");
});
