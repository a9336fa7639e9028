import { describe, expect, test } from "vitest";
import { renderDiagnostic } from "../../../src/diagnostics/render.js";
import { check, messages } from "./checking.js";

const onLoad = (body) => `wasm:opcode:i32.load:before { ${body} }`;

/** In each script, «» mark the text that the diagnostic must point at. */
function diagnoses(severity, cases) {
  test.each(cases)("%s", (marked, message, hint) => {
    const { diagnostics } = check(marked.replace(/[«»]/g, ""));
    expect(diagnostics).toHaveLength(1);
    const [found] = diagnostics;
    expect(found.severity).toBe(severity);
    expect(found.message).toContain(message);
    if (hint) expect(found.hint).toContain(hint);
    const start = marked.indexOf("«");
    expect([found.position.column, found.position.length]).toEqual([
      start + 1,
      marked.indexOf("»") - start - 1 || 1,
    ]);
  });
}

describe("syntax errors", () =>
  diagnoses("error", [
    [onLoad("x++«» "), "expected `;`", "add it"],
    ["wasm:func:entry { x++;«»", "expected a statement or `}`, found the end of the script"],
    ["wasm:func:entry / fid == 1 «{» }", "expected `/`, found `{`"],
    ["wasm:func:entry / fid «=» 1 / { }", "expected `/`", "`==` compares"],
    [onLoad("arg0 «==» 1;"), "expected `=` or `;`, found `==`"],
    ["bool «done»;", "found `done`", "var done: bool"],
    ["report «count»: u32;", "expected `var`", "report var count"],
    ["BEGIN «{» }", "found `{`", "wasm:begin"],
    ["«#» note", "expected a probe or a statement", "`//`"],
    [onLoad("if «pc» > 1 { }"), "expected `(`", "parentheses"],
    [onLoad("for (i «=» 0; i < 3; i++) { }"), "found `=`", "`while`"],
    [onLoad("var «if» = 1;"), "expected a name", "keyword"],
    [onLoad("var x: «=» 1;"), "expected a type"],
    [onLoad("var x = «;»"), "expected an expression"],
    [onLoad("var x = (1 + 2«;»"), "expected `,` or `)`"],
    ['var s = «"abc;»', "this string never ends"],
    ['var s = "a«\\q»";', "not an escape"],
    ['var s = "«\\u{d800}»";', "names no character"],
    ["«/* a /* b */»", "this comment never ends"],
    ["var s = «“»a”;", "“ is a curly quote", "straight quotes"],
    ['var s = "a«”»;', "” is a curly quote"],
    ["var s = «'»a';", "double quotes"],
    ["var x = 2 «–» 1;", "U+2013"],
    ["var x«\u200b» = 1;", "U+200B"],
    ["var «$»x = 1;", "expected a name"],
  ]));

describe("errors in rules", () =>
  diagnoses("error", [
    ["«wasm:opcode:call» { }", "names no mode", "wasm:opcode:call:before"],
    ["«wasm:opcode:cal:before» { }", "`cal` matches no event", "did you mean `call`?"],
    ["«wasm:func:entry:before» { }", "matches no mode", "leave the mode out"],
    ["«wasm:opcode:end:alt» { }", "matches no mode", "choose from before, after"],
    ["wasm:opcode:call(«pc»: u32):before { }", "takes no bound"],
    ["wasm:opcode:call(arg0: «(i32, i32)»):before { }", "one Wasm value"],
    ["wasm:opcode:drop<T: «whole»>(arg0: T):before { }", "not a constraint", "`int`"],
    ["wasm:opcode:drop<«T»>(arg0: i32):before { }", "no bound decides `T`"],
  ]));

describe("errors in names", () =>
  diagnoses("error", [
    [onLoad("«count»++;"), "`count` is not defined", "var count: u32;"],
    [onLoad("var x = «res0»;"), "not defined for wasm:opcode:i32.load:before", "the mode `after`"],
    [onLoad("var x = «instr_count»;"), "is not defined", "other events have it"],
    ["wasm:func:entry { var x = «arg0»; }", "is not defined", "paramN"],
    ["wasm:opcode:*:before { var x = «imm0»; }", "not defined for wasm:opcode:unreachable:before"],
    ["fn f() { var x = «fid»; }", "outside a probe"],
    ["var x: u32; wasm:func:entry { var «x»: u32; }", "already declared"],
    ["fn f() { } fn «f»() { }", "already declared"],
    ["param n: u8 = 1; param «n»: u8 = 2;", "already declared"],
    ["«prinf»(1);", "no function `prinf`", "did you mean `printf`?"],
    ["wasm:func:entry { «drop_args»(); }", "not defined for wasm:func:entry"],
    ["frame var x: u32; wasm:end { «x» = 1; }", "frame"],
    ["use «cache»;", "no library `cache`", "--user-libs cache=cache.wasm"],
    ["«lib».reset();", "neither a library nor a variable", "use lib;"],
    ["use lib; lib.«resett»();", "exports no function", "did you mean `reset`?"],
    ["use whamm_core; whamm_core.«shadow_get»(0, 0);", "exports no function"],
  ]));

describe("errors in types", () =>
  diagnoses("error", [
    [onLoad("var x: u64 = «pc»;"), "expected `u64`, found `u32`", "as u64"],
    [onLoad("if («pc») { }"), "expected `bool`", "x != 0"],
    [onLoad("«pc» = 1;"), "cannot be assigned", "read-only"],
    ["param n: u8 = 1; «n» = 2;", "cannot be assigned"],
    ["var x: «int»;", "not a type", "`u32`"],
    ['var s = «"a" + "b"»;', "`+` does not apply to `str`"],
    ['var s = "a"; var b = «s.matches("a*")»;', "known when the module is rewritten", "`contains`"],
    ["var b = «1 < 2 < 3»;", "do not chain"],
    ["var x = «18446744073709551616»;", "does not fit in 64 bits"],
    ['var x = «"1" as u32»;', "cannot convert"],
    ["var t = (1, 2); var x = «t.2»;", "has no item 2"],
    ["var m: map<u8, «map<u8, u8>»>;", "cannot hold maps", "tuple"],
    ["var m: map<u8, u8>; «m = m»;", "as a whole"],
    ["var m: map<u8, u8>; var x = («true ? m : m»)[0];", "between maps"],
    ["var m: map<u8, u8>; m.«size»();", "no method `size`", "len"],
    ["var m: max<u8>; «m = 1»;", "cannot be assigned", ".add(value)"],
    ["«report var r: funcref»;", "cannot hold a reference"],
    ["«frame var x: u32 = 1»;", "starts as zero"],
    ['«export var s = "a"»;', "only a number"],
    ["«var x»;", "needs a type or a value"],
    ["fn f() { } var x = «f()»;", "gives no value"],
    ["fn f(a: u8) { } «f()»;", "takes 1 argument, not 0"],
    ["fn «f»(a: bool) -> u8 { if (a) { return 1; } }", "can end without a result"],
    ["fn «f»(a: bool) -> u8 { while (true) { if (a) { break; } return 1; } }", "can end without a result"],
    ["«break»;", "not inside a loop"],
    [onLoad("«return 1»;"), "`alt` probe", "return_early"],
    [onLoad("«pc»;"), "does nothing"],
    ['printf("%d", «1.5»);', "`%d` cannot print `f64`", "%v"],
    ['printf(«"%d %d"», 1);', "no value to print"],
    ['printf("a", «1»);', "no place for this value"],
    ['printf(«"%q"», 1);', "not a format"],
    ["use lib; var x = «@init lib.add(1, 2)»;", "whole statement"],
    ["param n: u64 = «now()»;", "must be a constant"],
    ["param n: u32 = «APP_MEMID»;", "must be a constant"],
  ]));

describe("warnings", () =>
  diagnoses("warning", [
    ["var x: u8 = «300»;", "does not fit in `u8`, and becomes 44"],
    ["var x = 1 << «40»;", "a shift of `i32` by 40 is one by 8", "as u64"],
    ["var x: i32 = «2.5»;", "becomes 2"],
    ["var b = «true || false && false»;", "bind equally", "parentheses"],
    ["wasm:opcode:*:before { «return»; }", "does not leave a probe"],
    ["«wasm:opcode:call|retrun:before» { }", "`retrun` matches no event"],
    ["«wasm:opcode:*load*:after» / res0 == 0 / { }", "leaves out v128.load"],
  ]));

test("an error shows its place, its cause and the way out, once for all events", () => {
  const { diagnostics } = check(
    "report var hits: map<u32, u32>;\nwasm:opcode:*load*:before {\n    hits[efective_addr]++;\n}",
  );
  expect(diagnostics.map(renderDiagnostic).join("")).toBe(
    `error: \`efective_addr\` is not defined for wasm:opcode:i32.load:before
  --> script0.mm:3:10
   |
 3 |     hits[efective_addr]++;
   |          ^^^^^^^^^^^^^ did you mean \`effective_addr\`?
`,
  );
});

test("each faulty probe has its own error, up to ten", () => {
  expect(messages("wasm:begin { a++; }\n".repeat(3))).toHaveLength(3);
  expect(messages("wasm:begin { a++; }\n".repeat(5000))).toHaveLength(10);
});

test("a parameter that is unknown or of the wrong type is refused", () => {
  const script = "param limit: u32 = 1;";
  expect(check(script, { limt: "2" }).diagnostics).toMatchObject([{ hint: "did you mean `limit`?" }]);
  expect(check(script, { limit: "many" }).diagnostics).toMatchObject([{ position: { file: "-D limit" } }]);
  expect(messages(script, { limit: "1 << 20" })).toEqual([]);
});

test.each([
  ["non-breaking spaces", (text) => text.replaceAll(" ", "\u00a0")],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["a byte-order mark", (text) => `\ufeff${text}`],
])("a script with %s reads as a clean one", (_, spoil) => {
  const { diagnostics } = check(
    spoil("// note\nreport var n: u8;\nwasm:func:entry / fid > 1 / {\n  n += 256;\n}"),
  );
  expect(diagnostics).toMatchObject([{ severity: "warning", position: { line: 4, column: 8 } }]);
});
