import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileMonitor } from "../../../src/index.js";
import { toBinary } from "../../../src/wasm/input.js";
import { readModule } from "../../../src/wasm/module.js";
import { workspace } from "../../cli/whamm.js";
import { refusal } from "../../harness.js";
import { fuzzSettings, generatedScript } from "../script/random-scripts.js";
import { APP, COUNTER, rowsIn, WIZENG } from "./engines.js";
import { rulesOf, runOnHost } from "./host.js";

const ruleNames = async (script) => rulesOf((await compileMonitor({ script })).wasm).map(({ name }) => name);
const importedModules = (wasm) => [...new Set(readModule(wasm).imports.map(({ module }) => module))].sort();

describe("export names", () => {
  test.each([
    ["var n: u32; wasm:opcode:nop:before { n++; }", ["wasm:opcode:nop ()"]],
    ["var n: u32; wasm:block:end { n = n + instr_count; }", ["wasm:block:end (instr_count)"]],
    [
      'wasm:opcode:br_if:before / fname == "f" && arg0 == 1 / { report var n: u32; n++; }',
      ["wasm:opcode:br_if / $1(fname) / ($0(fid, pc, fname), arg0)"],
    ],
    [
      "var n: u32; wasm:opcode:ref.test_null|i8x16.all_true:before { n++; }",
      ["wasm:opcode:ref.test null ()", "wasm:opcode:i8x16.alltrue ()"],
    ],
    ['var n: u32; wasm:opcode:*:before / opname == "nop" / { n++; }', ["wasm:opcode:nop ()"]],
    [
      "var n: i32; wasm:opcode:nop|i32.eqz|i64.eqz(arg0: i32):before { n = arg0; }",
      ["wasm:opcode:i32.eqz (arg0)"],
    ],
  ])("%s", async (script, names) => expect(await ruleNames(script)).toEqual(names));
});

test("a monitor imports a library only if it is the engine's, or when asked", async () => {
  const script =
    "use counter; use probes; wasm:func:entry { counter.next(); probes.remove_probe(probe_id); }";
  const options = {
    script,
    libs: { counter: COUNTER, probes: '(module (func (export "remove_probe") (param i32)))' },
    importNames: { probes: "whamm:dyninstr" },
  };
  const always = ["wasi_snapshot_preview1", "whamm:dyninstr"];
  expect(importedModules((await compileMonitor(options)).wasm)).toEqual(always);
  const { wasm } = await compileMonitor({ ...options, linkStrategy: "imported" });
  expect(importedModules(wasm)).toEqual(["counter", ...always]);
});

test("a deeply nested library can only be imported", async () => {
  const deep = `(module (func (export "f") ${"block ".repeat(1100)} ${"end ".repeat(1100)}))`;
  const options = { script: "use deep; wasm:func:entry { deep.f(); }", libs: { deep } };
  await expect(compileMonitor(options)).rejects.toThrow("nests too deeply");
  expect(importedModules((await compileMonitor({ ...options, linkStrategy: "imported" })).wasm)).toContain(
    "deep",
  );
});

test("the same script gives the same bytes", async () => {
  const script = "wasm:opcode:call|br_if:before / fname != func_name(0) / { report var n = opidx; }";
  expect((await compileMonitor({ script })).wasm).toEqual((await compileMonitor({ script })).wasm);
});

test("a generated script gives a valid monitor or a `WhammError`", async () => {
  const lib = `(module (memory (export "memory") 1) (func (export "reset"))
    (func (export "add") (param i32 i32) (result i32) i32.const 0)
    (func (export "pair") (result i32 f64) i32.const 0 f64.const 0))`;
  let accepted = 0;
  const property = fc.asyncProperty(generatedScript, async (script) => {
    const { wasm, name } = await compileMonitor({ script, libs: { lib } }).catch((error) => error);
    expect(wasm ? WebAssembly.validate(wasm) : name === "WhammError").toBe(true);
    if (wasm) accepted++;
  });
  await fc.assert(property, fuzzSettings);
  expect(accepted).toBeGreaterThan(0);
}, 0);

describe("what the interface cannot express", () => {
  test.each([
    ["wasm:opcode:call:after { }", "wasm:opcode:call:after", "only ahead of an instruction"],
    ["wasm:opcode:nop:alt { }", "wasm:opcode:nop:alt", "only ahead of an instruction"],
    ["wasm:run:start { }", "wasm:run:start", "no such event"],
    ["wasm:func:unwind { }", "wasm:func:unwind", "no such event"],
    ["wasm:opcode:i32.load:after { var x = res0; }", "res0", "no results"],
    ["wasm:opcode:br_if:before { arg0 = 1; }", "arg0", "copies"],
    ["wasm:func:entry { var x = param0; }", "param0", "parameters"],
    ["wasm:func:entry { var x = global0; }", "global0", "does not pass"],
    ["wasm:func:entry { var x = line; }", "line", "does not pass"],
    ["wasm:func:entry { var x = caller_fid; }", "caller_fid", "frames"],
    ["wasm:func:entry { frame var depth: u32; depth++; }", "depth", "frames"],
    ["wasm:func:entry { exit(1); }", "exit(1)", "course"],
    ["fn peek() -> u8 { return load_u8(0); } wasm:func:entry { peek(); }", "load_u8(0)", "memory"],
    ["var pages = mem_size(APP_MEMID); wasm:func:entry { }", "APP_MEMID", "memory"],
    ["wasm:opcode:call_indirect:before { var x = resolved_fid; }", "resolved_fid", "tables"],
    ["wasm:opcode:drop:before { var x = arg0; }", "wasm:opcode:drop:before", "takes one"],
    ["wasm:opcode:br_on_cast:before { var x = imm0; }", "wasm:opcode:br_on_cast:before", "no immediates"],
    ["wasm(local0: anyref):func:entry { is_null(local0); }", "local0", "exact type"],
    ['wasm:func:entry { printf("%v", (local0, local1, local2, local3, local4)); }', "wasm:func:entry", "mix"],
  ])("%s", async (script, place, reason) => {
    const [{ message, position }] = await compileMonitor({ script }).catch(({ diagnostics }) => diagnostics);
    expect(message).toMatch(new RegExp(`^the engine interface cannot express .*${reason}`));
    expect(script.slice(position.column - 1, position.column - 1 + position.length)).toBe(place);
  });

  test.each([
    ["use counter; wasm:opcode:br_if:before { @static counter.double(arg0 as i32); }", "known at match time"],
    ["wasm:opcode:br_if:before { report var first = arg0; }", "runs once"],
    ["wasm:func:entry { var x: str = local0; }", "expected `str`"],
    ["wasm:func:entry { var size = app_bytes.len(); }", "without the application"],
  ])("%s", async (script, message) => {
    await expect(compileMonitor({ script, libs: { counter: COUNTER } })).rejects.toThrow(message);
  });

  test.each([
    ["var n: u32; wasm:opcode:call(arg0: i32):before { n++; }", "its bound selects no sites"],
    ["var n: i32; wasm:opcode:drop(arg0: i32):before { n = arg0; }", "Wizard stops"],
    ["var n: i32; wasm:func:entry { n = local0; }", "passes over sites"],
    ["var n: i32; wasm:opcode:nop(arg0: i32):before { n = arg0; }", "can match nothing"],
    [
      "var n: i32; wasm:opcode:nop:before { n = probe_id; } wasm:opcode:nop:before { n++; }",
      "names a later probe",
    ],
    ['wasm:func:entry { strcmp((0, 1), "a"); }', "the monitor's own memory"],
  ])("warns of %s", async (script, message) => {
    const { diagnostics } = await compileMonitor({ script });
    expect(diagnostics.map((each) => each.message)).toEqual([expect.stringContaining(message)]);
  });

  test("rewriting has no `probe_id`", async () => {
    const { diagnostics } = await refusal("wasm:func:entry { var id = probe_id; }", APP);
    expect(diagnostics).toMatchObject([{ hint: "add `--wei`", position: { column: 28 } }]);
  });
});

describe("whamm instr --wei", () => {
  const files = async () => ({
    "s.mm": "use counter; report var n: i32; wasm:opcode:br_if:before { n = counter.next(); }",
    "counter.wasm": await toBinary(COUNTER, "counter"),
    "app.wasm": await toBinary(APP, "app"),
  });
  const line = "instr --script s.mm --wei -o monitor.wasm --user-libs counter=counter.wasm";

  test("writes a monitor", async () => {
    const { whamm, read } = workspace(await files());
    expect(whamm(line)).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(rowsIn(await runOnHost(read("monitor.wasm", null), read("app.wasm", null)))).toEqual(["n 3"]);
  });

  test.runIf(WIZENG)("writes one for both of Wizard's command lines", async () => {
    const { whamm, path } = workspace(await files());
    const run = (monitors) =>
      spawnSync(WIZENG, [`--monitors=${monitors}`, "app.wasm"], { cwd: path("."), encoding: "utf8" });
    whamm(line);
    expect(rowsIn(run("monitor.wasm").stdout)).toEqual(["n 3"]);
    whamm(`${line} --link-strategy imported`);
    expect(rowsIn(run("monitor.wasm+counter.wasm").stdout)).toEqual(["n 3"]);
  });

  test("refuses the flags that need a module", async () => {
    const { status, stderr } = workspace(await files()).whamm(`${line} --dry-run`);
    expect([status, stderr]).toEqual([2, expect.stringContaining("--dry-run does not go with --wei")]);
  });
});
