// A trap explains itself in the same words under `run`, `exec` and the debugger.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/wasm/text.js";
import { NODES, workspace } from "../cli/whamm.js";
import { debug, withProbes } from "../debug/debugging.js";

const TABLE = `(module
  (table 4 funcref) (elem (i32.const 1) $twice $halve)
  (func $twice (param i32) (result i32) (i32.shl (local.get 0) (i32.const 1)))
  (func $halve (param f64) (result f64) (f64.div (local.get 0) (f64.const 2)))
  (func $apply (export "apply") (param $slot i32) (result i32)
    (drop (call_indirect (param i32) (result i32) (i32.const 5) (i32.const 1)))
    (call_indirect (param i32) (result i32) (i32.const 5) (local.get $slot))))`;
const EXPECTS = "the indirect call expects (i32) -> (i32), but";
const CAUSES = {
  0: `${EXPECTS} slot 0 is empty, as for a null pointer`,
  2: `${EXPECTS} slot 2 holds halve, which is (f64) -> (f64)`,
  9: `${EXPECTS} slot 9 is past the table's end, at 4`,
};
const SCRIPT = `report var calls: map<u32, u64>; wasm:func:entry { calls[fid]++; printf(""); }`;
const GLUE = `const { exports: app } = new WebAssembly.Instance(new WebAssembly.Module(require("fs").readFileSync("app.wasm")));
function mine() { return app.apply(2); }
try { mine(); } catch (error) { console.log(Object.keys(app), Error.stackTraceLimit, error.message); }
mine();`;

it("the debugger names the slot, its function and both signatures", async () => {
  const probes = await withProbes(TABLE, SCRIPT);
  for (const [slot, cause] of Object.entries(CAUSES))
    for (const settings of [{}, probes])
      expect(debug(TABLE, `apply ${slot}`, settings)("run")).toContain(cause);
});

describe.each(NODES)("on Node %i", (_, node) => {
  const files = {
    "app.wasm": assemble({ name: "app.wat", text: TABLE }),
    "app.cjs": GLUE,
    "count.mm": SCRIPT,
  };

  it("so does `run`", () => {
    const { shell } = workspace(files, node);
    expect(shell("whamm run app.wasm --invoke apply 9").stderr).toContain(CAUSES[9]);
    expect(shell("whamm run count.mm app.wasm --invoke apply 2").stderr).toContain(
      `${CAUSES[2]}\n  in apply\n`,
    );
  });

  it("so does `exec`, with the calls of JavaScript, and the program sees nothing new", () => {
    const { shell } = workspace(files, node);
    const { stdout, stderr, status } = shell("whamm exec count.mm -- node app.cjs");
    expect({ stdout, status }).toEqual({ stdout: shell("node app.cjs").stdout, status: 1 });
    expect(stderr).toContain(`${CAUSES[2]}\n  in apply\n  in mine (`);
    expect(stderr).toMatch(/in mine \(.*app.cjs:2:\d+\)\n {2}in .*app.cjs:4:1/);
  });

  it("`exec` tells of a script's trap once, with the calls of JavaScript", () => {
    const { stderr } = workspace(files, node).shell(
      `whamm exec -e 'wasm:func:entry / fname == "twice" / { trap("no"); }' -- node app.cjs`,
    );
    expect(stderr).toMatch(/stopped the program: no\n {2}in twice\n {2}in apply\n {2}in mine \(.*app.cjs:2/);
    expect(stderr).not.toContain("the program trapped");
  });

  it("`exec` gives the source lines of a trap", () => {
    const glue = `${GLUE.split("\n")[0]}\napp.sum(3);`;
    const wasm = readFileSync(new URL("../symbols/lines/sum-dwarf5.wasm", import.meta.url));
    const script = `wasm:opcode:i32.load16*:before / fname == "half" / { arg0 = -1; }`;
    const { stderr } = workspace({ "app.wasm": wasm, "app.cjs": glue, "break.mm": script }, node).shell(
      "whamm exec break.mm -- node app.cjs",
    );
    expect(stderr).toMatch(
      /trapped: memory access out of bounds\n {2}in half at .*sum.c:11\n {2}in sum at .*sum.c:18\n.*app.cjs:2:5/,
    );
  });
});
