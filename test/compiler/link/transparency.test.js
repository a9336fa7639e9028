import { describe, expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { toBinary } from "../../../src/wasm/input.js";
import { readGlobalNames, readLocalNames } from "../../../src/wasm/local-names.js";
import { readModule } from "../../../src/wasm/module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION } from "../../../src/wasm/names.js";
import { Sections } from "../../../src/wasm/sections.js";
import { encode } from "../../../src/wasm/writer.js";
import { wasiImports } from "./wasi-text.js";

const SCRIPT = `use lib; report var seen: map<i32, u32>; wasm:opcode:*:before { seen[lib.one()]++; }`;
const libs = {
  lib: `(module (memory (export "memory") 1) (func (export "one") (result i32) (i32.const 1)))`,
};

const BODY = `
  (func $unused)
  (func $work (export "work") (export "twin") (result i32) (local f64 i32 f64)
    (local.set 1 (i32.const 4)) (local.get 1))
  (global $cold (export "cold") i32 (i32.const 11))
  (global $hot (export "hot") (mut i32) (i32.const 12))
  (table (export "table") 3 funcref)
  (elem (i32.const 1) $work)`;

const APPS = {
  "a module with glue": `(module
    (import "z" "g" (global i32)) (import "y" "f" (func $first)) (import "x" "m" (memory 1 9))
    (import "w" "t" (table 1 funcref)) (import "y" "f" (func $second)) (import "v" "e" (tag)) (import "a" "h" (global i64))
    (export "again" (func $second)) (export "heap" (memory 0)) ${BODY})`,
  "a command": `(module ${wasiImports("random_get proc_exit fd_close")}
    (memory (export "memory") 1) (func $_start (export "_start")) ${BODY})`,
};

const custom = (name, leading = false) => ({ name, payload: Buffer.from(`of ${name}`), leading });
const KEPT = [custom("dylink.0", true), custom("notes"), custom("authors"), custom("notes")];
const STALE = [".debug_info", "sourceMappingURL", "metadata.code.branch_hint"].map((name) => custom(name));

async function decorated(text) {
  const bytes = await toBinary(text, "app");
  const { names, imported } = readModule(bytes);
  const [work] = [...names.functions].find(([, name]) => name === "work");
  const locals = encodeNameMap([
    [0, "x"],
    [1, "count"],
    [2, "y"],
  ]);
  const payload = encodeNames([
    ...names.subsections,
    [NAME_SUBSECTION.module, encode((out) => out.name("sample"))],
    [NAME_SUBSECTION.locals, encode((out) => out.unsigned(1).unsigned(work).bytes(locals))],
    [NAME_SUBSECTION.globals, encodeNameMap([[imported.global.length + 1, "hot"]])],
  ]);
  const sections = new Sections(bytes);
  sections.custom = [...KEPT, { name: "name", payload }, ...STALE];
  return sections.toBytes();
}

const entriesOf = (list) => list.map(({ module, name, kind }) => `${kind} ${module} ${name}`);

describe.each(
  Object.keys(APPS).flatMap((kind) => [
    [kind, "merged"],
    [kind, "imported"],
  ]),
)("%s, with a library %s,", async (kind, linkStrategy) => {
  const app = await decorated(APPS[kind]);
  const { wasm } = await instrument({ app, script: SCRIPT, libs, linkStrategy });
  const [before, after] = [app, wasm].map(readModule);

  test("keeps its imports and exports first, and in their order", () => {
    expect(entriesOf(after.imports).slice(0, before.imports.length)).toEqual(entriesOf(before.imports));
    expect(entriesOf(after.exports).slice(0, before.exports.length)).toEqual(entriesOf(before.exports));
    const added = after.imports.slice(before.imports.length).map(({ name }) => name);
    expect(added.sort()).toEqual([
      ...(kind === "a command" ? ["fd_write"] : []),
      ...(linkStrategy === "imported" ? ["one"] : []),
    ]);
  });

  test("keeps its names, on the same things", () => {
    const indexOf = (name) => [...after.names.functions].find(([, each]) => each === name)[0];
    expect(after.names.module).toBe("sample");
    expect([...after.names.functions.values()]).toEqual(
      expect.arrayContaining([...before.names.functions.values()]),
    );
    for (const [fid, name] of before.names.functions)
      expect(after.imported.function[indexOf(name)]?.name).toBe(before.imported.function[fid]?.name);
    expect(after.elements[0].items).toEqual([indexOf("work")]);
    expect(readGlobalNames(after)).toEqual(readGlobalNames(before));
    expect([...readLocalNames(after).get(indexOf("work")).values()]).toEqual(
      expect.arrayContaining(["x", "count", "y"]),
    );
  });

  test("keeps its custom sections, but for those that name offsets in the code", () => {
    const listed = (sections) => sections.map(({ name, payload, leading }) => [name, leading, [...payload]]);
    expect(listed(after.custom.filter(({ name }) => name !== "name"))).toEqual(listed(KEPT));
  });

  test("exports the same things", () => {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 9 });
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), {
      z: { g: 1 },
      y: { f() {} },
      x: { m: memory },
      w: { t: new WebAssembly.Table({ element: "anyfunc", initial: 2 }) },
      v: { e: new WebAssembly.Tag({ parameters: [] }) },
      a: { h: 2n },
      lib: { one: () => 1 },
      wasi_snapshot_preview1: new Proxy({}, { get: () => () => 0 }),
    });
    expect([exports.work(), exports.cold.value, exports.hot.value, exports.table.length]).toEqual([
      4, 11, 12, 3,
    ]);
    if (kind !== "a command")
      expect([exports.twin === exports.work, exports.heap === memory]).toEqual([true, true]);
  });
});

test("a script with only scalars adds no memory to a module that is no command", async () => {
  const script = "report var n: u64; wasm:opcode:*:before { n++; }";
  expect(readModule((await instrument({ app: `(module ${BODY})`, script })).wasm).memories).toEqual([]);
});
