import { readFileSync, utimesSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { encodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { describe, expect, test } from "vitest";
import { withDebugFile } from "../../src/symbols/debug-file.js";
import { findDebugInfo } from "../../src/symbols/find-debug-info.js";
import { displayName } from "../../src/symbols/function-names.js";
import { readGlue } from "../../src/symbols/names/glue.js";
import { nameOrGuess } from "../../src/symbols/names/guesses.js";
import { adviceOn } from "../../src/symbols/names/toolchain.js";
import { functionsOf, startOf } from "../../src/symbols/positions.js";
import { readModule } from "../../src/wasm/module.js";
import { workspace } from "../cli/whamm.js";
import { load } from "../harness.js";
import { GLUE, MINIFIED, stripped, SYMBOLS } from "./stripped.js";

const allNames = (module, nameOf = displayName) => module.functions.map((_, fid) => nameOf(module, fid));

function find(files, { named, glue, bytes = MINIFIED } = {}) {
  const { path } = workspace({ "app.wasm": bytes, ...files });
  const found = findDebugInfo(
    { bytes, path: path("app.wasm") },
    named && path(named),
    [],
    glue && path(glue),
  );
  return {
    ...found,
    names: allNames(withDebugFile(readModule(bytes), found.debugFile)),
    warnings: found.warnings.map(({ message }) => message),
  };
}

describe("glue", () => {
  const exportsIn = (text) => {
    const glue = readGlue(`var imports = { a: _log }; ${text}`, readModule(MINIFIED));
    return typeof glue === "string" ? glue : Object.fromEntries(glue.exports);
  };
  const ALL = { c: "__wasm_call_ctors", d: "step", e: "malloc", f: "_emscripten_stack_restore" };

  test("names imports, exports, and the runtime's functions that it leaves unnamed", () => {
    expect(find({ "app.js": GLUE }, { glue: "app.js" }).names).toEqual([
      "log_value",
      ...Object.values(ALL),
      "#5",
      "#6",
    ]);
  });

  test.each([
    ["minified", "function a(c){k._step=c.d;ha=k._malloc=c.e;_e=c.f}function b(c){k._size=c.d}"],
    [
      "lazy",
      `var _step=Module["_step"]=a0=>(_step=Module["_step"]=wasmExports["d"])(a0);var _malloc$1=wasmExports.e;wasmExports.f`,
    ],
    [
      "forwarding",
      `M["_step"]=function(){return M["asm"]["d"].apply(null,arguments)};M._malloc=M.asm.e;M.asm.f`,
    ],
    ["as an ES module", "export const x = await import.meta.y; m._step = w.d; m._malloc = w[`e`]; w.f;"],
  ])("is read %s", (_, text) => expect(exportsIn(text)).toEqual(ALL));

  test.each([
    ["fewer exports", "m._a = w.c; m._step = w.d; m._other = w.e"],
    ["more exports", "m._step = w.d; m._malloc = w.e; m._x = w.f; m._y = w.g"],
    ["another signature of malloc", "m._step = w.d; m._other = w.e; m._malloc = w.f"],
    ["another number of arguments", "(m._step = w.d)(a, b); m._malloc = w.e; w.f"],
    ["a function in the memory's place", "m._x = w.b; m._step = w.d; m._malloc = w.e; w.f"],
    ["its bindings in a text", "'m._step = w.d; m._malloc = w.e; w.f'"],
  ])("is refused with %s", (_, text) => expect(exportsIn(text)).toBe("is not the glue of this build"));

  test("is refused with other imports, or if it is no JavaScript", () => {
    const other = GLUE.replace("{ a: _log_value }", "{ a: _x, b: _y }").replace("{ a: wasmImports }", "all");
    expect(() => find({ "app.js": other }, { glue: "app.js" })).toThrow("is not the glue of this build");
    expect(() => find({ "app.js": "<html>" }, { glue: "app.js" })).toThrow("is not JavaScript");
  });

  test("gives no name where the glues of two modules in a bundle disagree", () => {
    const glue = (name) => `(function (w) { m._${name} = w.d; m._malloc = w.e; w.f })();`;
    expect(exportsIn(glue("step") + glue("other"))).toEqual({ ...ALL, d: undefined });
  });

  test("leads to the functions that embind registers", () => {
    const bytes = stripped(`(module
      (import "env" "_embind_register_function" (func $register (param i32 i32 i32 i32 i32 i32)))
      (memory 1) (data (i32.const 16) "encode\\00") (table 3 funcref) (elem (i32.const 1) $invoker $encode)
      (func $invoker) (func $encode)
      (func (call $register (i32.const 16) (i32.const 1) (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 2))))`);
    expect(find({ "app.js": "" }, { glue: "app.js", bytes }).names.slice(1)).toEqual([
      "embind:call encode",
      "encode",
      "#3",
    ]);
  });
});

describe("a symbol map", () => {
  const NAMES = [
    "log",
    "__wasm_call_ctors",
    "step",
    "malloc",
    "_emscripten_stack_restore",
    "helper",
    "helper",
  ];

  test.each(["app.wasm.symbols", "app.js.symbols"])("is found as %s, and overrules the glue", (name) => {
    expect(find({ [name]: SYMBOLS, "app.js": GLUE }, { glue: "app.js" })).toMatchObject({
      names: NAMES,
      warnings: [],
    });
  });

  test("may be named, be saved by a shell of Windows, and hold escapes", () => {
    const text = `\ufeff${SYMBOLS.replace("5:helper", "5:f\\28int\\2c\\20\\c3\\a9\\29").replaceAll("\n", "\r\n")}`;
    expect(find({ map: Buffer.from(text, "utf16le") }, { named: "map" }).names).toEqual(
      NAMES.with(5, "f(int, é)"),
    );
  });

  test("of another build is left out, or refused if it is named", () => {
    const files = { "app.js.symbols": `${SYMBOLS}7:more\n` };
    expect(find(files).names[5]).toBe("#5");
    expect(find(files).warnings).toEqual([expect.stringContaining("is the symbol map of another build")]);
    expect(() => find(files, { named: "app.js.symbols" })).toThrow("of another build");
    const shifted = "0:log\n1:step\n2:malloc\n3:a\n4:b\n5:c\n6:d\n";
    expect(find({ "app.js.symbols": shifted, "app.js": GLUE }, { glue: "app.js" }).names[2]).toBe("step");
  });

  test("that is older than the module gives a warning", () => {
    const { path } = workspace({ "app.wasm": MINIFIED, "app.js.symbols": SYMBOLS });
    utimesSync(path("app.js.symbols"), 1, 1);
    const { warnings } = findDebugInfo({ bytes: readFileSync(path("app.wasm")), path: path("app.wasm") });
    expect(warnings[0].message).toContain("is older than");
  });
});

test("a source map names the functions whose first and last instruction agree, and its file URLs are paths", () => {
  const bytes = stripped("(module (func nop nop nop) (func nop nop nop))");
  const names = [
    [0, 1, 0],
    [1, 1, 0],
  ];
  const segments = functionsOf(bytes).flatMap((code, position) =>
    names[position].map((name, index) => [startOf(code) + code.pcs[index], 0, index, 0, name]),
  );
  const source = workspace({ "my app.dart": "" }).path("my app.dart");
  const map = { version: 3, sources: [pathToFileURL(source).href], names: ["main", "inlined"] };
  const mappings = encodedMappings(new TraceMap({ ...map, mappings: [segments] }));
  const found = find({ map: JSON.stringify({ ...map, mappings }) }, { named: "map", bytes });
  expect(found.names).toEqual(["main", "#1"]);
  expect(JSON.parse(found.sourceMap).sources).toEqual([source]);
});

describe("guesses", () => {
  const word = (value) =>
    [...new Uint8Array(Uint32Array.of(value).buffer)]
      .map((byte) => `\\${byte.toString(16).padStart(2, "0")}`)
      .join("");

  /** Each function names the Rust locations of its list. */
  function guessesFor(...functions) {
    const places = [...new Set(functions.flat())];
    const data = places.map((place, at) => {
      const [[file, line], address] = [place.split(":"), 256 * (at + 1)];
      return `(data (i32.const ${address}) "${[address + 16, file.length, line, 5].map(word).join("")}${file}")`;
    });
    const body = (own) =>
      own.map((place) => `(drop (i32.const ${256 * (places.indexOf(place) + 1)}))`).join(" ");
    const text = `(module (memory 1) ${data.join(" ")} ${functions.map((own) => `(func ${body(own)})`).join(" ")})`;
    return allNames(readModule(stripped(text)), nameOrGuess);
  }
  const BROTLI = "/home/me/.cargo/registry/src/index-1949cf8c/brotli-3.3.4/src";
  const CORE = "/rustc/90b35a62/library/core/src";

  test("take the crate and file from Rust's panic locations, and never from the standard library", () => {
    expect(
      guessesFor(
        [`${BROTLI}/enc/hq.rs:490`, `${BROTLI}/enc/hq.rs:481`, `${CORE}/option.rs:1`],
        [`${CORE}/option.rs:2`],
        ["src/lib.rs:3"],
      ),
    ).toEqual(["#0 ~brotli/hq.rs:481", "#1", "#2 ~lib.rs:3"]);
  });

  test("say no more than inlining leaves certain", () => {
    const shared = `${BROTLI}/util.rs:9`;
    expect(
      guessesFor(
        [`${BROTLI}/a.rs:1`, `${BROTLI}/b.rs:1`],
        [`${BROTLI}/a.rs:2`, "png/src/c.rs:1"],
        [shared, `${BROTLI}/d.rs:4`],
        [shared],
        [shared],
      ).slice(0, 3),
    ).toEqual(["#0 ~brotli/*.rs", "#1", "#2 ~brotli/d.rs:4"]);
  });

  test("take the file from an assertion, and name the function that all calls pass through", () => {
    const module = readModule(
      stripped(`(module (import "env" "__assert_fail" (func $fail (param i32 i32 i32 i32)))
        (memory 1) (data (i32.const 16) "p\\00src/list.c\\00push\\00") (table 1 funcref) (elem (i32.const 0) $held)
        (func (export "one") (call $asserts) (call $own) (call $shared) (call $held))
        (func (export "two") (call $shared))
        (func $asserts (call $fail (i32.const 16) (i32.const 18) (i32.const 42) (i32.const 29)) (call $below))
        (func $own (call $deeper)) (func $deeper (call $own)) (func $below) (func $shared) (func $held))`),
    );
    expect(allNames(module, nameOrGuess).slice(3)).toEqual([
      "#3 ~list.c:42",
      "#4 ~under one",
      "#5 ~under one",
      "#6 ~under list.c:42",
      "#7",
      "#8",
    ]);
  });

  test("know memcmp and memcpy in a real module", () => {
    const module = readModule(
      readFileSync(new URL("../../node_modules/sql.js/dist/sql-wasm.wasm", import.meta.url)),
    );
    expect(
      allNames(module, nameOrGuess)
        .flatMap((name) => /~(mem\w+)$/.exec(name)?.[1] ?? [])
        .sort(),
    ).toEqual(["memcmp", "memcpy"]);
  });
});

test.each([
  ['(memory (export "b") 1)', "--profiling-funcs"],
  ['(import "wbg" "__wbindgen_throw" (func))', "wasm-pack"],
  ['(import "dart2wasm" "_1" (func))', "--no-strip-wasm"],
  ['(memory 1) (data (i32.const 8) "/rustc/90b3/library/core/src/fmt.rs")', "Cargo"],
  ["", "--strip-all"],
])("the advice on %s is %s", (fields, flag) => {
  expect(adviceOn(readModule(stripped(`(module ${fields})`)))).toContain(flag);
});

describe("scripts", () => {
  const debugFile = () => find({ "app.js": GLUE, "app.js.symbols": SYMBOLS }, { glue: "app.js" }).debugFile;

  /** How often each probe fires in one call of `step`. */
  async function counts(...probes) {
    const script = probes.map((probe, at) => `report var n${at}: u32; ${probe} { n${at}++; }`).join("\n");
    const program = await load(script, MINIFIED, { debugFile: debugFile(), imports: { a: { a() {} } } });
    program.exports.d(3);
    return probes.map((_, at) => program.value(`n${at}`));
  }
  const entries = (...tests) => counts(...tests.map((each) => `wasm:func:entry / ${each} /`));

  test("see the names that were found", async () => {
    expect(
      await entries(
        'fname == "step"',
        'func_name(fid).matches("st*")',
        'fname == "helper"',
        'func_name(fid).ends_with("lper")',
      ),
    ).toEqual([1, 1, 2, 2]);
    expect(
      await counts(
        'wasm:export:entry / name == "step" /',
        'wasm:opcode:call:before / target_fn_name == "log_value" /',
      ),
    ).toEqual([1, 1]);
  });

  test("match the module's own names, beside those", async () => {
    expect(
      await entries(
        'func_name(fid) == "d"',
        'func_name(fid) == "step"',
        'func_name(fid).matches("x|#6")',
        'func_name(fid) != "#5"',
        'func_name(fid).starts_with("st")',
      ),
    ).toEqual([1, 1, 1, 2, 1]);
    expect(
      await counts(
        'wasm:export:entry / name == "d" /',
        'wasm:export:entry / name == "step" /',
        'wasm:opcode:call:before / target_fn_name == "a" /',
      ),
    ).toEqual([1, 1, 1]);
  });

  test("find the module's own names at run time", async () => {
    const script = `report var hits: u32; var wanted: map<str, bool>; var last: u32;
      wasm:begin { wanted["#6"] = true; }
      wasm:func:entry { last = fid; if (wanted[func_name(fid)]) { hits++; } if (func_name(last) == "d") { hits += 10; } }`;
    const program = await load(script, MINIFIED, { debugFile: debugFile(), imports: { a: { a() {} } } });
    program.exports.d(3);
    expect(program.value("hits")).toBe(11);
  });
});
