import { expect, test } from "vitest";
import { readReport } from "../../src/host/index.js";
import { joinedData } from "../../src/wasm/data-segments.js";
import { ModuleEditor } from "../../src/wasm/editor.js";
import { offsetOf } from "../../src/wasm/emit.js";
import { scanModule } from "../../src/wasm/input.js";
import { readModule } from "../../src/wasm/module.js";
import { assemble } from "../../src/wasm/text.js";
import { load } from "../harness.js";

const wat = (text) => assemble({ name: "test.wat", text });

test("a module with as many data segments as engines allow, as Go writes it, takes probes", async () => {
  const editor = new ModuleEditor(
    readModule(wat(`(module (memory (export "memory") 16) (func (export "f")))`)),
  );
  const expected = new Uint8Array(16 * 65536);
  for (let count = 0, at = 0; count < 100_000; count++, at += 2 + (count % 7)) {
    const bytes = Uint8Array.of(1 + (count % 255), 9);
    editor.addData({ memory: 0, offset: offsetOf(at), bytes });
    expected.set(bytes, at);
  }
  const script = "report var seen: map<str, u64>; wasm:func:entry { seen[func_name(fid)]++; }";
  const { exports } = await load(script, editor.toBytes());
  exports.f();
  expect(Buffer.compare(new Uint8Array(exports.memory.buffer), expected)).toBe(0);
  expect([...readReport({ exports })[0].value.values()]).toEqual([1n]);
});

const joined = (fields) =>
  joinedData(scanModule(wat(`(module ${fields})`), "app"), 99_998)?.map(({ bytes }) => [...bytes]);
const DATA = `(data (i32.const 9) "\\02") (data (i32.const 0) "\\01") (data (i32.const 11) "\\03")`;

test("the closest segments are joined", () => {
  expect(joined(`(memory 1) ${DATA}`)).toEqual([[1], [2, 0, 3]]);
});

test.each([
  ["the host may have filled the memory", `(import "env" "memory" (memory 1)) ${DATA}`],
  ["segments overlap", `(memory 1) (data (i32.const 9) "\\04") ${DATA}`],
  ["a segment is passive", `(memory 1) ${DATA} (data "\\04")`],
  ["code names a segment", `(memory 1) ${DATA} (func (data.drop 2))`],
])("none are joined if %s", (_, fields) => {
  expect(joined(fields)).toBeUndefined();
});
