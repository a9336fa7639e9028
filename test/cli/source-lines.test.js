import { describe, expect, it } from "vitest";
import { readSourceLines } from "../../src/symbols/lines/index.js";
import { functionsOf } from "../../src/symbols/positions.js";
import { readModule } from "../../src/wasm/module.js";
import { linking, mapped } from "../symbols/mapped.js";
import { NODES, workspace } from "./whamm.js";

const { bytes, map } = mapped(
  `(memory 1)
  (func $divide (param i32) (result i32) i32.const 1 i32.const 2 i32.div_u local.get 0 i32.div_u)
  (func (export "main") i32.const 1 call $divide drop i32.const 0 call $divide drop)`,
  { sourcesContent: ["the text"] },
);
const FILES = {
  "app.wasm": linking(bytes, "sourceMappingURL", "app.map"),
  "app.map": JSON.stringify(map),
  "app.c": "",
};
const TRACE = "error: the program trapped: divide by zero\n  in divide at app.c:5\n  in main at app.c:105\n";

describe.each(NODES)("on Node %i a trap shows its lines", (_, node) => {
  it("under a script that adds a memory", () => {
    expect(workspace(FILES, node).whamm("run -p profile app.wasm --report r.json").stderr).toBe(TRACE);
  });
});

it("a trap shows its lines without a script", () => {
  expect(workspace(FILES).whamm("run app.wasm").stderr).toBe(TRACE);
});

it("names an overflow of the stack in linear memory, and no other fault", () => {
  const { whamm } = workspace({
    "app.wat": `(memory 1) (global $__stack_pointer (mut i32) (i32.const 4096))
      (func $descend (export "descend") (param $address i32)
        (global.set 0 (i32.sub (global.get 0) (i32.const 64)))
        (i32.store (global.get 0) (i32.load (local.get $address)))
        (call $descend (local.get $address)))`,
  });
  expect(whamm("run app.wat --invoke descend 0").stderr).toMatch(
    /^error: the program trapped: stack overflow, past the 4,096 bytes/,
  );
  expect(whamm("run app.wat --invoke descend 70000").stderr).toMatch(
    /^error: the program trapped: memory access out of bounds/,
  );
});

describe("instr --source-map", () => {
  it.each(["", "--single-memory"])("leads from the output to the original lines %s", (flag) => {
    const { whamm, read } = workspace(FILES);
    expect(whamm(`instr -p profile app.wasm --source-map ${flag} -o out/o.wasm`).status).toBe(0);
    const [output, text] = [read("out/o.wasm", null), read("out/o.wasm.map")];
    expect(JSON.parse(text)).toMatchObject({ sources: ["../app.c"], sourcesContent: ["the text"] });
    const lines = readSourceLines(readModule(output), text);
    const divisions = functionsOf(output).flatMap((code) =>
      [...code.pcs.subarray(0, code.length)].flatMap((pc, index) =>
        code.opcode(index).name === "i32.div_u" ? (lines.at(code.fid, pc)?.line ?? []) : [],
      ),
    );
    expect(divisions).toEqual([3, 5]);
    expect(output.includes("sourceMappingURL\no.wasm.map")).toBe(true);
  });

  it("needs lines", () => {
    const { status, stderr } = workspace({ "app.wasm": bytes }).whamm(
      "instr -p icount app.wasm --source-map",
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining("a source map needs source lines, and app.wasm has none"),
    ]);
  });
});
