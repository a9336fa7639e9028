import { describe, expect, test } from "vitest";
import { fixedCells, ConstantFolder } from "../../../src/compiler/script/fold.js";
import { MAX_NESTING } from "../../../src/compiler/script/nesting.js";
import { MAX_SCRIPT_LENGTH } from "../../../src/compiler/script/parse.js";
import { usageOf } from "../../../src/compiler/script/usage.js";
import { check, messages } from "./checking.js";

const DECLARATIONS = "var n: u32; var b: bool; var m: map<u32, u32>; fn f(x: u32) -> u32 { return x; }";
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const guarded = (predicate) => `${DECLARATIONS} wasm:opcode:*:before / ${predicate} / { n++; }`;

/** Takes a script through every stage that recurses over it. */
function accepts(script) {
  const { program, diagnostics } = check(script);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  usageOf(program);
  const { predicate, statements } = program.probes[0].body;
  const constantFolder = new ConstantFolder({}, fixedCells(statements));
  if (predicate) constantFolder.expression(predicate);
  constantFolder.statements(statements);
}

describe("a predicate of 10,000 terms", () => {
  const OPERATORS = ["+", "*", "-", "|", "<<", "^", "&", "%", ">>", "/"];
  test.each([
    ["joined by ||", times(10_000, (at) => `n == ${at}`).join(" || ")],
    ["in parenthesised pairs", times(5_000, (at) => `((n == ${at}) && (f(n) > 1))`).join(" || ")],
    ["with || and && in turn", `b${times(10_000, (at) => (at % 2 ? " && n > 1" : " || true")).join("")}`],
    ["with calls and constants", `f(1) > 0${" || true && f(n) > 0".repeat(5_000)}`],
    ["of all arithmetic operators", `(n${times(10_000, (at) => ` ${OPERATORS[at % 10]} n`).join("")}) > 0`],
    ["of literals", `${times(10_000, String).join(" + ")} > 0.5`],
    ["of comparisons", times(10_000, () => "b").join(" == ")],
  ])("%s", (_, predicate) => accepts(guarded(predicate)));

  test("as a balanced tree of parentheses", () => {
    const tree = (size) => (size === 1 ? "n == 1" : `(${tree(size >> 1)} || ${tree(size - (size >> 1))})`);
    accepts(guarded(tree(10_000)));
  });
});

test.each([
  ["statements", "n += n;".repeat(20_000)],
  ["elif arms", `if (b) { } ${"elif (n == 1) { n++; } ".repeat(10_000)}`],
  ["cases", `switch (n) { ${times(10_000, (at) => `case ${at} => n++;`).join(" ")} }`],
  ["variables", times(10_000, (at) => `shared var v${at} = 1;`).join(" ")],
])("a probe may have thousands of %s", (_, body) => accepts(`${DECLARATIONS} wasm:begin { ${body} }`));

const wrap = (open, core, close) => (depth) => open.repeat(depth) + core + close.repeat(depth);
const inValue = (make) => (depth) => `n = ${make(depth)};`;

describe.each([
  ["parentheses", inValue(wrap("(", "n", " + n)")), 1],
  ["all levels of operators", inValue(wrap("(n | n ^ n & n << n + n * ", "n", ")")), 6],
  ["prefixes", inValue(wrap("~", "n", "")), 1],
  ["casts", inValue(wrap("", "n", " as u8 as u32")), 2],
  ["calls", inValue(wrap("f(", "n", ")")), 1],
  ["min", inValue(wrap("min(1, ", "n", ")")), 1],
  ["keys", inValue(wrap("m[", "n", "]")), 1],
  ["ternaries", inValue(wrap("b ? 1 : ", "n", "")), 1],
  ["literals that need a second look", (depth) => `b = ${wrap("(", "b", " ? 1 : 2) > 0.5")(depth)};`, 2],
  ["blocks", wrap("if (b) { ", "n++;", "}"), 1],
  ["loops", wrap("while (b) { ", "n++;", "}"), 1],
  ["long lists of arms", wrap(`if (b) { } ${"elif (b) { } ".repeat(40)} else { `, "n++;", "}"), 32],
  ["comments", wrap("/*", "", "*/"), 1],
])("nested %s", (_, make, levelsEach) => {
  const script = (depth) => `${DECLARATIONS} wasm:begin { ${make(depth)} }`;
  test("work up to the limit", () => accepts(script(Math.floor((MAX_NESTING - 4) / levelsEach))));
  test.each([MAX_NESTING + 1, 2_000])("are refused at %d", (depth) => {
    expect(messages(script(depth))).toEqual([`the script nests more than ${MAX_NESTING} levels deep`]);
  });
});

test.each([
  "(",
  "f(",
  "m[",
  "b ? ",
  "if (b) { ",
  "switch (n) { case 1 => ",
  "for (k in m) { ",
  "-(",
  "m.has(",
])("a syntax error inside 100 times `%s` is found", (open) =>
  expect(messages(`${/[{>] $/.test(open) ? "" : "n = "}${open.repeat(100)} #`)[0]).toContain("found `#`"),
);

test("types, tuples and parameters cannot grow without bound", () => {
  expect(messages(`var x: ${"(".repeat(5_000)}`)[0]).toContain("nests more than");
  const doubling = times(40, (at) => `var t${at + 1} = (t${at}, t${at});`).join("");
  expect(messages(`var t0 = 1; ${doubling}`)).toEqual(["a tuple holds at most 64 values"]);
  const parameters = times(63, (at) => `param p${at + 1}: u64 = p${at} + p${at};`).join("");
  const { program } = check(`param p0: u64 = 1; ${parameters} var x = p63;`);
  expect(program.startup).toMatchObject([{ value: { kind: "const", value: 1n << 63n } }]);
});

test("a script that is too long is refused", () => {
  expect(messages(" ".repeat(MAX_SCRIPT_LENGTH + 1))[0]).toContain(`longer than ${MAX_SCRIPT_LENGTH}`);
});

test("the events of a glob share one check when they bind the same names", () => {
  const { probes } = check("var n: u32; wasm:opcode:*:before / fid > 1 / { n++; }").program;
  expect(probes.length).toBeGreaterThan(500);
  expect(new Set(probes.map(({ body }) => body)).size).toBe(1);
});
