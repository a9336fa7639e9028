// Reading and writing components: what is kept, what is refused, and damaged input.
import { componentWit, print } from "@bytecodealliance/jco-transpile/wasm-tools";
import { expect, test } from "vitest";
import { instrument } from "../../src/index.js";
import { COMPONENT_HEADER } from "../../src/wasm/component/definitions.js";
import { MAX_DEFINITIONS, readComponent } from "../../src/wasm/component/reader.js";
import { MAX_NESTING } from "../../src/wasm/component/type-reader.js";
import { writeComponent } from "../../src/wasm/component/writer.js";
import { encode } from "../../src/wasm/writer.js";
import { mutate } from "../compiler/fuzz/mutate.js";
import { randomOf, seedsOf } from "../compiler/fuzz/seeds.js";
import { build, command, composition, library, SERVICE } from "./guests.js";

const MANY_FORMS = `
  (component $outer
    (core type (module (import "a" "b" (func (param i32))) (export "m" (memory 1))))
    (type $point (record (field "x" s32) (field "y" f64)))
    (type $own (resource (rep i32)))
    (type (variant (case "none") (case "some" (list (tuple $point (option char))))))
    (type (func (param "f" (flags "a" "b")) (param "b" (borrow $own)) (result (result (enum "x") (error string)))))
    (type $bytes (stream u8))
    (type (component (alias outer $outer $point (type $p)) (import "p" (type (eq $p))) (export "r" (type (sub resource)))))
    (core module $m (memory (export "memory") 1) (func (export "f")))
    (core instance $i (instantiate $m))
    (core func (canon resource.new $own))
    (core func (canon stream.read $bytes async (memory (core memory $i "memory"))))
    (core func (canon task.return (result u32)))
    (func (export "f") (canon lift (core func $i "f") string-encoding=utf16))
    (@custom "kept" "as it is"))`;

const CLIENT = command("(call $triple (i32.const 0))", { usesLibrary: true });
const SAMPLES = await Promise.all(
  [MANY_FORMS, SERVICE, composition(CLIENT, library({ exits: true }))].map(build),
);

const rewritten = (bytes) => writeComponent(readComponent(bytes, "app"));
const withSection = (id, payload) =>
  encode((out) => out.bytes(COMPONENT_HEADER).byte(id).sized(Uint8Array.from(payload)));

test("a component is written as it was read", async () => {
  for (const sample of SAMPLES) expect(await print(rewritten(sample))).toBe(await print(sample));
});

test.for([
  ["version 14 of the encoding", COMPONENT_HEADER.with(4, 14)],
  ["section, 0x0d", withSection(13, [])],
  ["canonical built-in, 0x7e", withSection(8, [1, 0x7e])],
  ["form of type, 0x50", withSection(7, [1, 0x50])],
  ["a start function", withSection(9, [0, 0, 0])],
])("what is not understood is refused by name: %s", ([message, bytes]) => {
  expect(() => readComponent(bytes, "app")).toThrow(message);
});

test("nesting and size have their limits", () => {
  const components = (depth) => (depth === 1 ? COMPONENT_HEADER : withSection(4, components(depth - 1)));
  const types = (depth) =>
    withSection(7, [
      1,
      ...Array(depth - 1)
        .fill([0x42, 1, 1])
        .flat(),
      0x42,
      0,
    ]);
  for (const nest of [components, types]) {
    expect(rewritten(nest(MAX_NESTING))).toEqual(nest(MAX_NESTING));
    expect(() => rewritten(nest(MAX_NESTING + 1))).toThrow(`nested more than ${MAX_NESTING} deep`);
  }
  const count = MAX_DEFINITIONS + 1;
  const booleans = encode((out) => out.unsigned(count).bytes(new Uint8Array(count).fill(0x7f)));
  expect(() => rewritten(withSection(7, booleans))).toThrow(`more than ${MAX_DEFINITIONS} definitions`);
});

/** wasm-tools validates a component as it extracts the world. */
const isValid = (bytes) =>
  componentWit(bytes).then(
    () => true,
    () => false,
  );

test.for(seedsOf(1))("mutated components give a WhammError, or stay valid (seed %i)", async (seed) => {
  const random = randomOf(seed);
  const faults = [];
  let [accepted, instrumented] = [0, 0];
  for (let round = 0; round < 1000; round++) {
    const app = mutate(SAMPLES[random(SAMPLES.length)], random);
    try {
      const once = rewritten(app);
      expect(Buffer.compare(rewritten(once), once)).toBe(0);
      if (++accepted % 10 > 0) continue;
      const { wasm } = await instrument({ app, script: `wasm:func:entry { printf("%v", fid); }` });
      instrumented++;
      if (!(await isValid(wasm))) expect(await isValid(app), "the input's validity").toBe(false);
    } catch (error) {
      if (error.name !== "WhammError")
        faults.push(`${error.message}: ${Buffer.from(app).toString("base64")}`);
    }
  }
  expect(faults).toEqual([]);
  expect(instrumented).toBeGreaterThan(10);
});
