// Random scripts for fuzzing: the built-in probes with their tokens changed, and scripts made from the grammar.
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { FUNCTIONS } from "../../../src/compiler/events/functions.js";
import { SCALARS } from "../../../src/compiler/events/types.js";
import { VARIABLES } from "../../../src/compiler/events/variables.js";

// For a long run: FUZZ_RUNS=200000 FUZZ_SEED=7 npx vitest run test/script/fuzz
export const fuzzSettings = {
  numRuns: Number(process.env.FUZZ_RUNS ?? 300),
  seed: Number(process.env.FUZZ_SEED ?? 1),
};

const words = (text) => fc.constantFrom(...text.split(" "));
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
    .map((all) => all.join(""));
const listOf = (item, separator, maxLength) =>
  fc.array(item, { maxLength }).map((all) => all.join(separator));
const publicNames = (rows) =>
  rows.map(({ name }) => name.replace(/N$/, "0")).filter((name) => name[0] !== "$");

const PRELUDE = `use lib; param p: u32 = 3; report var n: u32; var w: i64; var x: f64; var b: bool; var s: str;
  var t: (u32, (str, bool)); report var m: map<u32, u32>; var k: map<(str, u32), (i64, f64)>; report var h: hist;
  var top: max<u32>; frame var fr: u32; fn f(a: u32) -> u32 { return a; } fn g() { }\n`;

const own = words("n n n p w x b s t m k h top fr v v lib app_bytes arg0 arg1 res0 local0 fid pc");
const name = fc.oneof(own, own, own, fc.constantFrom(...publicNames(VARIABLES)));
const literal = words(
  '0 1 2 -1 300 0xffffffff 18446744073709551615 1.5 1e40 inf nan true false "a" "%v" "%d" ()',
);
const operator = words("+ - * / % & | ^ << >> == != < >= && ||");
const callee = fc.oneof(words("f g min max printf return_early"), fc.constantFrom(...publicNames(FUNCTIONS)));
const method = words("len has delete clear add contains addr pair reset");
const scalarType = fc.oneof(words("u32 i32 T"), fc.constantFrom(...SCALARS, "v128", "hist"));

const { expression, statement, type } = fc.letrec((tie) => {
  const [value, depth] = [tie("expression"), { maxDepth: 3, depthSize: "xsmall" }];
  const args = listOf(value, ", ", 2);
  const block = joined("{ ", listOf(tie("statement"), " ", 2), " }");
  const place = fc.oneof(own, joined(own, "[", value, "]"), joined(own, words(".0 .1 .1.0")));
  return {
    type: fc.oneof(
      depth,
      scalarType,
      joined("(", listOf(tie("type"), ", ", 2), ")"),
      joined("map<", tie("type"), ", ", tie("type"), ">"),
      joined(words("min max"), "<", scalarType, ">"),
    ),
    expression: fc.oneof(
      depth,
      fc.oneof(name, name, literal),
      place,
      joined("(", value, " ", operator, " ", value, ")"),
      joined(words("- ! ~"), value),
      joined("(", value, " as ", scalarType, ")"),
      joined("(", value, " ? ", value, " : ", value, ")"),
      joined("(", args, ")"),
      joined(callee, "(", args, ")"),
      joined(fc.constantFrom("", "", "@static "), own, ".", method, "(", args, ")"),
    ),
    statement: fc.oneof(
      depth,
      joined(place, " ", words("= = += -= *= <<="), " ", value, ";"),
      joined(fc.constantFrom("", "", "report ", "shared ", "frame "), "var v = ", value, ";"),
      joined(fc.constantFrom("", "unshared ", "report "), "var v: ", tie("type"), ";"),
      joined('printf("%', words("v d u x c f 5s"), '", ', value, ");"),
      joined(fc.constantFrom("", "", "@init ", "return "), value, ";"),
      joined("if (", value, ") ", block, " else ", block),
      joined("for (i, j in ", own, ") ", block),
      joined("switch (", value, ") { case ", value, " => ", block, " }"),
    ),
  };
});

const rule = fc.oneof(
  words("wasm:begin wasm:end wasm:report wasm:func:entry wasm:func:exit wasm:block:end wasm:run:start"),
  joined(
    "wasm:opcode:",
    words("call call_indirect br_table if loop i32.add i64.store *.load local.get select drop<T>(arg0:T)"),
    words(":before :after :alt"),
  ),
);

export const generatedScript = joined(
  PRELUDE,
  fc.oneof(
    joined(rule, " { ", statement, " }"),
    joined(rule, " { ", listOf(statement, " ", 3), " }"),
    joined(rule, " / ", expression, " / { n++; }"),
    joined("fn u(v: ", type, ") -> ", type, " { return ", expression, "; }"),
    statement,
  ),
);

const folder = new URL("../../../probes/", import.meta.url);
const samples = readdirSync(folder).map((file) =>
  readFileSync(new URL(file, folder), "utf8")
    .replace(/^\s*\/\/.*\n/gm, "")
    .match(/\w+|"[^"]*"|\s+|./gs),
);
const token = fc.oneof(
  fc.constantFrom(...new Set(samples.flat())),
  name,
  literal,
  fc.string({ unit: "binary", maxLength: 2 }),
);

export const mutatedScript = fc
  .tuple(
    fc.constantFrom(...samples),
    fc.array(fc.tuple(fc.nat(), fc.nat(3), token), { minLength: 1, maxLength: 2 }),
  )
  .map(([sample, edits]) => {
    const tokens = [...sample];
    for (const [at, removed, inserted] of edits) tokens.splice(at % tokens.length, removed, inserted);
    return tokens.join("");
  });
