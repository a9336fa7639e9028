// The structs and arrays of Wasm GC.
import { expect, it } from "vitest";
import { engineSupports } from "../../src/wasm/engine.js";
import { debug } from "./debugging.js";

const NODES = `(module
  (type $bytes (array (mut i8)))
  (type $node (sub (struct (field $key (mut i32)) (field $next (mut (ref null $node))))))
  (type $heavy (sub $node (struct (field $key (mut i32)) (field $next (mut (ref null $node))) (field $weight f64))))
  (func (export "f") (result i32) (local $head (ref null $node)) (local $data (ref null $bytes)) (local $small anyref)
    (local.set $head (struct.new $node (i32.const 1) (struct.new $heavy (i32.const 2) (ref.null $node) (f64.const 0.5))))
    (local.set $data (array.new $bytes (i32.const -3) (i32.const 1000000)))
    (local.set $small (ref.i31 (i32.const 9)))
    (unreachable)))`;

it.runIf(engineSupports("gc"))(
  "show their fields, cut where they are long or lead back, and can be set",
  () => {
    const send = debug(NODES, "f");
    expect(send("run", "print head")).toBe(
      "node {key = 1, next = heavy {key = 2, next = null, weight = 0.5}}",
    );
    expect(send("print small")).toBe("<i31 9>");
    expect(send("print data")).toMatch(/^bytes \{(-3, ){199}-3\.\.\.\}$/);
    expect(send("set data[7] = 200", "print data[7] + data.len()")).toBe("999944");
    expect(send("set head.next.next = head", "print head")).toContain("next = <cycle>");
    expect(send("set head.next.weight = 1")).toContain("immutable");
    expect(send("print data[1000000]")).toContain("error");
  },
);
