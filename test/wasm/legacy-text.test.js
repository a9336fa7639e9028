import { expect, it } from "vitest";
import { scanModule, toBinary } from "../../src/wasm/input.js";

const wrap = (body) => `(module (tag $e (param i32)) (func (export "f") (result i32) ${body}))`;
const FLAT = `i32.const 1 try $outer (result i32) try try i32.const 5 throw $e catch_all rethrow 0 end delegate 0 i32.const 0 catch $e end i32.add`;
const FOLDED = `(i32.add (i32.const 1) (try $outer (result i32)
  (do (try (do (try (do (throw $e (i32.const 5))) (catch_all (rethrow 0)))) (delegate $outer)) (i32.const 0))
  (catch $e)))`;

it.each([FLAT, FOLDED])("assembles legacy exception handling as written, form %#", async (body) => {
  const bytes = await toBinary(wrap(body), "app");
  const [code] = scanModule(bytes, "app").functions;
  const names = Array.from({ length: code.length }, (_, index) => code.opcode(index).name).join(" ");
  expect(names).toBe(
    "i32.const try try try i32.const throw catch_all rethrow end delegate i32.const catch end i32.add end",
  );
  expect((await WebAssembly.instantiate(bytes)).instance.exports.f()).toBe(6);
});
