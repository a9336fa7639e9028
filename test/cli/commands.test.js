// The commands that only read: info, probes, inspect, report and wast.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { eventsReference, REFERENCE_PATH } from "../../scripts/events-reference.js";
import { ARITHMETIC } from "./programs.js";
import { NODES, ROOT, valuesOf, workspace } from "./whamm.js";

const saved = (value) =>
  JSON.stringify({
    version: 1,
    rows: [{ name: "n", type: "u32", fid: 2, pc: 5, fname: "add", probe: "0_p", value }],
  });

describe.each(NODES)("on Node %i", (_, node) => {
  it("describes the events of a rule", () => {
    const { whamm } = workspace({}, node);
    const { stdout } = whamm("info --rule wasm:opcode:i32.load|i32.store:before --vars --functions");
    expect(stdout).toMatch(/wasm:opcode:i32.store +before +\(address, i32\) -> \(\)/);
    expect(stdout).toContain("  effective_addr: u32\n");
    expect(stdout).toContain("  mem_size(mem: u32) -> u32\n");
    expect(stdout).not.toMatch(/resN|alt_call_by_id|\$/);
    expect(whamm("info -r wasm:opcode:cal")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("`call`?"),
    });
  });

  it("lists the built-in probes, and prints one", () => {
    const { whamm } = workspace({}, node);
    const source = readFileSync(`${ROOT}probes/icount.mm`, "utf8");
    expect(whamm("probes icount").stdout).toBe(source);
    expect(/^icount +(.*)$/m.exec(whamm("probes").stdout)[1]).toBe(source.split("\n")[0].slice(3));
  });

  it("inspects a module", () => {
    const app = `(module (import "e" "g" (global (mut i64))) (import "e" "f" (func))
      (func $_ZN3foo3barEv (export "\\1b[2J") (param v128) (result i32) (call 0) (i32.const 1)))`;
    const { whamm } = workspace({ "app.wat": app, "bad.wat": "(module (func i32.add))" }, node);
    const type = "(v128) -> (i32)";
    expect(JSON.parse(whamm("inspect app.wat --json").stdout)).toMatchObject({
      valid: true,
      imports: [
        { module: "e", name: "g", kind: "global", index: 0, type: "mut i64" },
        { name: "f", kind: "function", index: 0 },
      ],
      exports: [{ name: "\x1b[2J", index: 1, type }],
      functions: [
        { fid: 0, import: "e.f" },
        { fid: 1, name: "_ZN3foo3barEv", instructions: 3, type },
      ],
    });
    const { stdout } = whamm("inspect app.wat");
    expect(stdout).toMatch(/1 +3 +foo::bar/);
    expect(stdout).not.toContain("\x1b");
    const bad = whamm("inspect --json bad.wat");
    expect([bad.status, JSON.parse(bad.stdout).valid]).toEqual([1, false]);
  });

  it("sums and converts reports", () => {
    const files = {
      "a.json": saved(2),
      "b.json": Buffer.from(`\ufeff${saved(40)}`, "utf16le"),
      "m.wat": ARITHMETIC,
    };
    const { whamm, read } = workspace(files, node);
    expect(valuesOf(whamm("report a.json b.json --format json").stdout)).toEqual({ n: 42 });
    expect(whamm("report a.json --app m.wat -o page.html").status).toBe(0);
    expect(read("page.html")).toContain("i32.add");
    expect(whamm("report m.wat")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("m.wat is not JSON"),
    });
  });

  it("runs the .wast files of a folder, and shows each failure", () => {
    const test = (value) => `(module (func (export "f") (result i32) (i32.const 1)))
;; WHAMM --> var m: map<i32, i32>; wasm:opcode:i32.const:after { m[1] = 2; res0 = m[1]; }
(assert_return (invoke "f") (i32.const ${value}))`;
    const { whamm } = workspace(
      { "t/good.wast": test(2), "t/in/bad.wast": test(3), "t/x.wast.todo": "(" },
      node,
    );
    const { status, stdout } = whamm("wast t");
    expect([status, ...stdout.replaceAll("\\", "/").split("\n")]).toEqual([
      1,
      'FAIL t/in/bad.wast:3: (assert_return (invoke "f") (i32.const 3))',
      "  expected: (i32.const 3)",
      "  actual:   (i32.const 2)",
      "1 passed, 1 failed",
      "",
    ]);
  });
});

it("has docs/events.md as `node scripts/events-reference.js` writes it", async () => {
  expect(readFileSync(REFERENCE_PATH, "utf8")).toBe(await eventsReference());
});
