// The provider `source` on modules that need no compiler. programs.check.js has the four languages.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compileMonitor } from "../../../src/index.js";
import { scanModule } from "../../../src/wasm/input.js";
import { load, refusal } from "../../harness.js";
import { mapped } from "../../symbols/mapped.js";

const sumOf = (version) =>
  readFileSync(new URL(`../../symbols/lines/sum-dwarf${version}.wasm`, import.meta.url));
const SUM = sumOf(5);
const SYMBOL = "_ZN4shop6handle17h0123456789abcdefE";
const SHOP = `(module
  (func $${SYMBOL} (param i32) (result i32) (if (local.get 0) (then (return (i32.const 1)))) (i32.const 2))
  (func $_ZN4shop6largerIiEET_S1_S1_ (param i32 i32) (result i32) (local.get 0))
  (func $stop (export "stop") unreachable)
  (func $run (export "run")
    (drop (call $_ZN4shop6largerIiEET_S1_S1_ (call $${SYMBOL} (i32.const 0)) (call $${SYMBOL} (i32.const 1))))))`;

async function printed(script, app, call = ({ sum }) => sum(3), options = {}) {
  const { exports, output } = await load(script, app, options);
  call(exports);
  return output();
}
const firstOf = async (...given) => (await refusal(...given)).diagnostics[0];

test.each([4, 5])("reads parameters, locals and results from DWARF %d", async (version) => {
  const script = `
    source:func:half:exit / *$value > 0 / { printf("%d %v, ", $value[0], $return); }
    source:line:sum.c:20 { printf("%v; %v", $$params, $$locals); }`;
  expect(await printed(script, sumOf(version))).toBe("1 0.5, 2 1, count=3; result=1");
});

test("writes a parameter, a local and the result, and keeps the argument for the exit", async () => {
  const script = `
    source:func:sum:entry { $count *= 2; }
    source:line:lines/sum.c:20 { $result += 1000; }
    source:line:sum.c:20 { $result += 100; }
    source:func:sum:exit { $return += $count as u64 * 10; }`;
  const { exports, changesProgram } = await load(script, SUM);
  expect([exports.sum(3), changesProgram]).toEqual([136n, true]);
});

test("code that `defined` rules out is not checked", async () => {
  const script = `source:func:*:entry / !defined($count) || $count > 0 / {
    if (defined($value)) { printf("%d ", *$value); } else { printf("%s %d: ", source_name, defined($count) ? $count : $none); }
  }`;
  expect(await printed(script, SUM)).toBe("sum 3: 0 1 2 ");
});

test("a parameter can give a part of the rule", async () => {
  const script =
    'param name: str = "half"; param at: u32 = 20; source:func:{name}:exit { printf("f"); } source:line:sum.c:{at} { printf("l"); }';
  expect(await printed(script, SUM)).toBe("fffl");
  expect(await printed(script, SUM, undefined, { parameters: { name: "s?m", at: "18" } })).toBe("lllf");
});

test("functions without a site keep their bytes, and no glob on the provider names `source`", async () => {
  const { sites } = await load("*:func:entry {} source:func:half:entry {}", SUM);
  expect(sites.map(({ fname, probe }) => `${fname} ${probe}`).sort()).toEqual([
    "half 0_wasm:func:entry:<no-mode>",
    "half 1_source:func:entry",
    "sum 0_wasm:func:entry:<no-mode>",
  ]);
  const { wasm } = await load("var n: i16; source:func:half:entry { n = *$value; }", SUM);
  const bodyOfSum = (bytes) => [
    ...scanModule(bytes, "app").functions.find(({ type }) => type.results[0]?.kind === "i64").body,
  ];
  expect(bodyOfSum(wasm)).toEqual(bodyOfSum(SUM));
});

test.each([
  [
    "source:func:sum:entry / $cout > 0 / {}",
    "`$cout` is not defined, at the entry of sum (sum.c:15)",
    "`$count`",
  ],
  ["source:func:sum:entry / $i > 0 / {}", "`$i` is not in scope", "known there: $count, $result"],
  ["source:func:half:entry / $value->x > 0 / {}", "`const short` has no member `x`"],
  ["source:func:sum:entry / $count[1] > 0 / {}", "`int` is neither an array nor a pointer"],
  ["source:func:sum:exit { $count = 1; }", "`$count` cannot be assigned", "a copy of the argument"],
  ["source:func:sum:entry / $return > 0 / {}", "`$return` exists only at `exit`"],
  ["source:func:sum:exit { return_early(); }", "`return_early` is not defined for source:func:exit"],
  ["source:func:sum:entry { var all = $$params; }", "only `%v` can print `$$params`"],
  ["var n: u64; source:func:sum:entry { n = $count; }", "expected `u64`, found `i32`, at the entry of sum"],
  ["wasm:func:entry / $count > 0 / {}", "only a probe of the provider `source`"],
  ["source:func:sum:before {}", "names no mode"],
  ["source:line:sum.c:x {}", "names no line"],
  ["source:fun:sum:entry {}", "names no event", "`func`"],
  ["source:func:{name}:entry {}", "there is no parameter `name`"],
])("refuses %s", async (script, message, hint = "") => {
  const found = await firstOf(script, SUM);
  expect(found.message).toContain(message);
  expect(found.hint ?? "").toContain(hint);
});

test.each([
  ["source:func:halv:entry {}", "no function is called `halv`", "did you mean `half`?"],
  ["source:line:sun.c:3 {}", "there is no source file `sun.c`", "did you mean `sum.c`?"],
  ["source:line:sum.c:99 {}", "sum.c has no code at or after line 99"],
])("warns that %s matches nothing", async (script, message, hint) => {
  const [found] = (await load(script, SUM)).diagnostics;
  expect([found.severity, found.message.split("nothing: ")[1], found.hint]).toEqual([
    "warning",
    message,
    hint,
  ]);
});

test("names alone give the sites of functions, whose exits are their returns", async () => {
  const script = `
    source:func:"shop::handle":exit { printf("%s ", source_name); }
    source:func:larger:entry { printf("%s, %s ", source_name, short_name); }
    source:func:stop:entry|exit { printf("stop"); }`;
  const call = ({ run, stop }) => [run(), expect(stop).toThrow()];
  expect(await printed(script, SHOP, call)).toBe(
    "shop::handle shop::handle int shop::larger<int>(int, int), shop::larger<int> stop",
  );
});

test("a source map gives the sites of lines", async () => {
  const { bytes, map } = mapped('(module (func (export "run") nop nop nop))');
  const script = 'source:line:app.c:2|3 { printf("%d ", line); }';
  expect(await printed(script, bytes, ({ run }) => run(), { sourceMap: JSON.stringify(map) })).toBe("2 3 ");
});

test.each([
  "source:func:handle:entry / $n > 0 / {}",
  "source:func:parse:entry / $n > 0 / {}",
  "source:line:app.c:3 {}",
])("without debug information, %s says how to build", async (script) =>
  expect((await firstOf(script, SHOP)).hint).toContain("`-g`"),
);

test("a comparison of a symbol with a printed name suggests the variable for that", async () => {
  const hints = async (predicate) =>
    (await load(`wasm:opcode:call:before / ${predicate} / {}`, SHOP)).diagnostics
      .map(({ hint }) => hint)
      .join();
  expect(await hints('fname == "shop::handle"')).toContain('`source_name == "shop::handle"`');
  expect(await hints('"handle" == target_fn_name')).toContain('`target_source_name == "shop::handle"`');
  expect(
    await hints(
      `target_fn_name == "${SYMBOL}" && target_source_name == "shop::handle" && source_name == "run"`,
    ),
  ).toBe("");
});

test("an engine cannot attach them", async () => {
  await expect(compileMonitor({ script: "source:func:f:entry {}" })).rejects.toThrow(
    "cannot express source:func:entry",
  );
});
