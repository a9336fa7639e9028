import { expect, test } from "vitest";
import { load } from "../../harness.js";

const READER = `(module (memory (export "memory") 1) (global $at (mut i32) (i32.const 0))
  (func (export "alloc") (param i32) (result i32) (i32.const 1000))
  (func (export "keep") (param i32) (global.set $at (local.get 0)))
  (func (export "byte") (param i32) (result i32) (i32.load8_u (i32.add (global.get $at) (local.get 0)))))`;
const copyTo = (target, skip = 0) =>
  `memcpy(memid(app_bytes), app_bytes.addr() + ${skip}, memid(lib), ${target} as u32, app_bytes.len() - ${skip});`;

async function run(startup) {
  const script = `use lib; ${startup} wasm:func:entry { printf("%d %d", @static lib.byte(1), lib.byte(1)); }`;
  const program = await load(script, '(module (func (export "f")))', { libs: { lib: READER } });
  program.exports.f();
  return [program.output(), program.diagnostics.map(({ message }) => message)];
}

test.each([
  ["to a fixed place", copyTo(0), "97 97"],
  ["in part", copyTo(0, 1), "115 115"],
  [
    "to where the library says",
    `var p = lib.alloc(app_bytes.len() as i32); ${copyTo("p")} lib.keep(p);`,
    "97 97",
  ],
  ["ahead of a `@static` call at start-up", `${copyTo(0)} printf("%d ", @static lib.byte(2));`, "115 97 97"],
])("`@static` calls see `app_bytes` copied %s", async (_, startup, printed) => {
  expect(await run(startup)).toEqual([printed, []]);
});

test("what cannot be done at match time is warned of", async () => {
  const [, warnings] = await run(`${copyTo(0)} lib.keep((random() & 0) as i32);`);
  expect(warnings).toEqual([expect.stringContaining("`@static` calls do not see")]);
});

test("a library that gets no `app_bytes` starts untouched at match time", async () => {
  expect(await run('write_str(memid(lib), 0, "ab");')).toEqual(["0 98", []]);
});
