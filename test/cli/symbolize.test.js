import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { instrument } from "../../src/index.js";
import { OperationLog } from "../../src/operations/options.js";
import { symbolize } from "../../src/operations/symbolize.js";
import { functionsOf, startOf } from "../../src/symbols/positions.js";
import { linking, mapped } from "../symbols/mapped.js";
import { GLUE, MINIFIED } from "../symbols/stripped.js";
import { workspace } from "./whamm.js";

const { bytes, map } = mapped(`(module (memory 1)
  (func $read (param i32) (result i32) (i32.add (i32.load (i32.const 0)) (i32.load (local.get 0))))
  (func $run (export "run") (drop (call $read (i32.const 0))) (drop (call $read (i32.const -1)))))`);
const [READ, RUN] = functionsOf(bytes);
const offsetOf = (code, index) => `0x${(startOf(code) + code.pcs[index]).toString(16)}`;
const [LOAD, CALL] = [offsetOf(READ, 3), offsetOf(RUN, 4)];
const FRAMES = [
  `at read (app.c:4) [wasm-function[0]:${LOAD}]`,
  `at run (app.c:105) [wasm-function[1]:${CALL}]`,
];

function stackOf(wasm, call = (exports) => exports.run(), imports = {}) {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (error, frames) => [error, ...frames].join("\n    at ");
  try {
    call(new WebAssembly.Instance(new WebAssembly.Module(wasm), imports).exports);
  } catch (error) {
    return error.stack;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

function named(input, { app = "app.wasm", files = {}, ...given } = { debugPath: "map" }) {
  const { path } = workspace({ "app.wasm": bytes, map: JSON.stringify(map), ...files });
  const options = Object.fromEntries(Object.entries(given).map(([option, name]) => [option, path(name)]));
  const log = new OperationLog();
  const { text } = symbolize({ path: path(app), bytes: readFileSync(path(app)) }, input, options, log);
  return {
    text,
    lines: text.split("\n").map((line) => line.trim()),
    warnings: log.all.map(({ message }) => message),
  };
}

describe("a stack trace", () => {
  test("of this engine gets functions and lines, and keeps its other lines", () => {
    const stack = stackOf(bytes);
    expect(named(stack).lines).toEqual(
      stack
        .split("\n")
        .map((line) => line.trim())
        .toSpliced(1, 2, ...FRAMES),
    );
  });

  test.each([
    ["Chrome", `    at http://localhost/app.wasm:wasm-function[0]:${LOAD}\r\n`, `    ${FRAMES[0]}\r\n`],
    ["Chrome's console", `$func0 @ app.wasm:${LOAD}`, FRAMES[0]],
    [
      "Firefox",
      `@http://localhost/a.js line 2 > WebAssembly.instantiate:wasm-function[0]:${LOAD}`,
      FRAMES[0],
    ],
    ["Safari", "<?>.wasm-function[1]@[wasm code]", "at run [wasm-function[1]]"],
    ["Wasmtime", `    1:    ${CALL} - <unknown>!<wasm function 1>`, `    1: ${FRAMES[1]}`],
    ["Wasmtime, with names", `    1:    ${CALL} - app.wasm!run`, `    1: ${FRAMES[1]}`],
    ["a log", `12:00:01 web | at wasm://wasm/0a1b:wasm-function[0]:${LOAD}`, `12:00:01 web | ${FRAMES[0]}`],
  ])("of %s is read", (_, input, text) => expect(named(input)).toMatchObject({ text, warnings: [] }));

  test("keeps all frames of a module that one of its frames does not fit", () => {
    const other = [`at wasm://wasm/b:wasm-function[0]:${LOAD}`, `at wasm://wasm/b:wasm-function[0]:${CALL}`];
    const { lines, warnings } = named([...other, `at wasm://wasm/a:wasm-function[1]:${CALL}`].join("\n"));
    expect(lines).toEqual([...other, FRAMES[1]]);
    expect(warnings).toEqual([expect.stringContaining("2 frames of another module or build")]);
  });

  test.each([[["profile"]], [["hotness", "branches"]], [["memory", "calls"]]])(
    "of a module with %s gets the original's places",
    async (probes) => {
      const { wasm } = await instrument({ app: bytes, probes });
      const { lines } = named(stackOf(wasm), {
        app: "out.wasm",
        files: { "out.wasm": wasm },
        debugPath: "map",
      });
      expect(lines.slice(1, 3)).toEqual(FRAMES);
    },
  );
});

test("an original, or a debug file, of another build is refused", async () => {
  const { wasm } = await instrument({ app: bytes, probes: ["profile"] });
  const files = {
    "out.wasm": wasm,
    other: MINIFIED,
    ours: linking(bytes, "build_id", "a"),
    theirs: linking(bytes, "build_id", "b"),
  };
  expect(() => named("", { app: "out.wasm", files, originalPath: "other" })).toThrow("was not made from");
  expect(() => named("", { app: "ours", files, debugPath: "theirs" })).toThrow("is of another build");
});

test("a .cpuprofile gets functions and lines", () => {
  const node = (id, functionName, url, columnNumber) => ({
    id,
    callFrame: { functionName, url, lineNumber: 0, columnNumber },
  });
  const nodes = [
    node(1, "main", "file:///a.js", 7),
    node(2, "wasm-function[1]", "wasm://wasm/a", startOf(RUN)),
  ];
  expect(JSON.parse(named(JSON.stringify({ nodes, samples: [2] })).text)).toEqual({
    nodes: [
      nodes[0],
      { id: 2, callFrame: { functionName: "run", url: "app.c", lineNumber: 100, columnNumber: 0 } },
    ],
    samples: [2],
  });
});

test("the command reads standard input, takes glue, and guesses", () => {
  const trace = stackOf(MINIFIED, ({ d }) => d(0), { a: { a() {} } });
  const { stdout, stderr } = workspace({ "app.wasm": MINIFIED, "app.js": GLUE, trace }).shell(
    "whamm symbolize app.wasm --glue app.js < trace",
  );
  expect(stderr).toBe("");
  expect(stdout).toMatch(/at #6 ~under step .*\n +at #5 ~under step .*\n +at step /);
});
