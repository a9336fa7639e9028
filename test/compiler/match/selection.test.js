// Probes that name their functions are looked up, not tried everywhere. That must change no site.
import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { start } from "../language/running.js";

const APP = `(module (func $a (export "a") nop) (func $b (export "b") nop) (func $c nop) (func $d (drop (i32.const 0))))`;

test.each([
  ["fid == 1", [1]],
  ["2 == fid", [2]],
  ['fname == "a" || fid == 2 || fid == 0', [0, 2]],
  ["exported && fid == 1", [1]],
  ["(fid == 0 && false) || fid == 1", [1]],
  ["fid == 0 || fid > 1", [0, 2]],
  ["fid > 1 || fid == 0", [0, 2]],
  ["(fid == 0) == false", [1, 2]],
  ["!(fid == 0)", [1, 2]],
  ["fid as u64 == 2", [2]],
  ["fid as bool == true", [1, 2]],
  ["fid + 1 == 2", [1]],
])("/ %s / selects %j", async (predicate, fids) => {
  const { sites } = await instrument({
    app: APP,
    script: `var n: u32; wasm:opcode:nop:before / ${predicate} / { n++; }`,
  });
  expect(sites.map(({ fid }) => fid)).toEqual(fids);
});

test("they keep their turn among the other probes", async () => {
  const probes = [
    "nop:before / fid == 1 /",
    "nop:before",
    'nop:before / fname == "b" /',
    "nop:before / fid == 0 /",
  ];
  const { exports, output } = await start(
    probes.map((probe, at) => `wasm:opcode:${probe} { printf("${at}"); }`).join(""),
    APP,
  );
  exports.b();
  expect(output()).toBe("012");
});

test.each([
  ["nop:before / fid == 3 /", "its predicate is false at every site"],
  ["i32.add:before / fid == 3 /", "the module has no such event"],
])("%s draws the warning that %s", async (probe, reason) => {
  const { diagnostics } = await instrument({ app: APP, script: `var n: u32; wasm:opcode:${probe} { n++; }` });
  expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining(reason)]);
});
