import { expect, test } from "vitest";
import { refusal } from "../../harness.js";
import { printed, start } from "./running.js";

test.each([
  ["u8", "255", "254"],
  ["i8", "-100", "56"],
  ["i16", "-3", "-6"],
  ["u32", "0x80000001", "2"],
  ["i64", "-(1 << 40)", "-2199023255552"],
  ["f32", "1.25", "2.5"],
])(
  "elements of type %s start as zero, wrap, and leave their neighbours alone",
  async (type, value, twice) => {
    const code = `cells[1] = ${value}; cells[1] += cells[1]; printf("%v %v %v", cells[0] == cells[2], cells[0] as i32, cells[1]);`;
    expect(await printed(code, `var cells: [${type}; 3];`)).toBe(`true 0 ${twice}`);
  },
);

test("an element may be a bool, a string or a tuple", async () => {
  const declarations = "var flags: [bool; 2]; var names: [str; 2]; var pairs: [(u8, str); 2];";
  const code = `flags[1] = true; names[1] = fname; pairs[0] = (1, "a"); pairs[1].0++; pairs[1].1 = "b";
    printf("%v %v <%s> %s %v %v", flags[0], flags[1], names[0], names[1], pairs[0], pairs[1]);`;
  expect(await printed(code, declarations)).toBe("false true <> main (1, a) (1, b)");
});

test("the length may come from parameters, and an index is evaluated once", async () => {
  const declarations = `param size: u64 = 2; var cells: [u32; 2 * size]; var calls: u32;
    fn next() -> u32 { calls++; return calls; }`;
  const code = `cells[next()] += 5; cells[next()]++; printf("%d %d %d", cells[1], cells[2], calls);`;
  expect(await printed(code, declarations)).toBe("5 1 2");
});

test.each([4n, -1n, 1n << 32n])("the index %i ends the program", async (index) => {
  const { exports, ending } = await start(
    "var cells: [u64; 4]; wasm:func:entry { cells[param0]++; }",
    '(module (func (export "run") (param i64)))',
  );
  exports.run(3n);
  expect(() => exports.run(index)).toThrow(WebAssembly.RuntimeError);
  expect(ending().trapReason).toBe("an index is outside the array `cells`");
});

test.each([
  ["var a: [u64; 1 << 28];", "this array has 2147483648 bytes, and the limit is 1073741824"],
  [[..."abcd"].map((name) => `var ${name}: [u8; 1 << 30]; ${name}[0] = 1;`).join(" "), "more than 2 GB"],
  ["var n: u64; var a: [u8; n];", "the length of an array"],
  ["report var a: [u8; 2];", "array"],
  ["wasm:func:entry { var a: [u8; 2]; }", "array"],
  ["var a: [u8; 2]; wasm:func:entry { a[1.5 as f64] = 1; }", "expected an integer"],
  ["var a: [u8; 2]; wasm:func:entry { var b = a; }", "array"],
])("%s is refused", async (script, message) => {
  expect((await refusal(script, "(module (func))")).message).toContain(message);
});
