// No output takes the place of an input or of another output, and no old file passes for a new one.
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { toBinary } from "../../src/wasm/input.js";
import { ROOT, valuesOf, workspace } from "./whamm.js";

const ADD = `(module (func (export "add") (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1))))`;
const COUNT = "report var n: u64; wasm:opcode:i32.add:before { n++; }";
const HOST = `new WebAssembly.Instance(new WebAssembly.Module(require("./lib.js"))).exports.add(1, 2);`;
const binary = await toBinary(ADD, "add");

const sized = (text) => [text.length, ...Buffer.from(text)];
function namingMap(url) {
  const content = [...sized("sourceMappingURL"), ...sized(url)];
  return Uint8Array.of(...binary, 0, content.length, ...content);
}

const FILES = {
  "add.wasm": binary,
  "count.mm": COUNT,
  "mapped.wasm": namingMap("lines.json"),
  "lines.json": '{"version":3,"sources":["add.ts"],"names":[],"mappings":""}',
  "renamed.bin": binary,
  host: HOST,
  "lib.js": `module.exports = require("node:fs").readFileSync("renamed.bin");`,
  "old.json": "old",
  "main.swift": "print(1)",
};

describe("refuses to overwrite", () => {
  test.each([
    ["the module's map, with a report", "run count.mm mapped.wasm --invoke add 1 2 --report", "lines.json"],
    ["the module's map, with a recording", "run mapped.wasm --invoke add 1 2 --record", "lines.json"],
    ["the module's map, with a module", "instr count.mm mapped.wasm -o", "lines.json"],
    ["the debug file", "instr count.mm add.wasm --debug-file lines.json -o", "lines.json"],
    ["a source file of any language that the page shows", "run count.mm add.wasm --report", "main.swift"],
  ])("%s", (_, line, path) => {
    const { whamm, read } = workspace(FILES);
    const { status, stderr } = whamm(line, path);
    expect([status, read(path)]).toEqual([1, FILES[path]]);
    expect(stderr).toContain(`writing ${path} would overwrite`);
  });

  test.each(["host", "lib.js", "renamed.bin"])("%s, which the command of exec loads", (path) => {
    const { whamm, read } = workspace(FILES);
    const { status } = whamm(`exec count.mm --report ${path} -- sh -c`, '"$NODE" host');
    expect([status, read(path, null)]).toEqual([1, Buffer.from(FILES[path])]);
  });

  test("a recording with a report, whether it is old or still to come", () => {
    const { whamm, path } = workspace(FILES);
    const run = "run count.mm add.wasm --invoke add 1 2";
    symlinkSync(".", path("here"));
    expect(whamm(`${run} --record a.wrec --report here/a.wrec`).stderr).toContain("two outputs");
    expect(existsSync(path("a.wrec"))).toBe(false);
    whamm(`${run} --record a.wrec`);
    expect(whamm(`${run} --report a.wrec`).stderr).toContain("would overwrite a recording");
    for (const line of ["report old.json", "diff old.json old.json"])
      expect(whamm(`${line} -o a.wrec`).stderr).toContain("would overwrite a recording");
  });
});

test("a run that never starts leaves the old recording, and one that is not recorded moves it away", () => {
  const { whamm, read, path } = workspace(FILES);
  whamm("run add.wasm --record a.wrec --invoke add 1 2");
  const recording = read("a.wrec", null);
  expect(whamm("run add.wasm --record a.wrec --invoke add 1").status).toBe(1);
  expect(read("a.wrec", null)).toEqual(recording);
  whamm("run -p fuel add.wasm --record a.wrec --invoke add 1 2");
  expect([existsSync(path("a.wrec")), read("a.wrec.old", null)]).toEqual([false, recording]);
});

test.each([
  ["run add.wasm --invoke add 1 2 --report old.json"],
  ["exec count.mm --report old.json --", process.execPath, "-e", "0"],
])("a run without a report moves the old one away: %s", (...line) => {
  const { whamm, read, path } = workspace({ ...FILES, "old.json.old": "older" });
  expect(whamm(...line).stderr).toContain("old.json is from an earlier run, and is now old.json.old2");
  expect(existsSync(path("old.json"))).toBe(false);
  expect([read("old.json.old"), read("old.json.old2")]).toEqual(["older", "old"]);
});

test("run sums several recordings, and takes no module beside them", () => {
  const { whamm, read } = workspace(FILES);
  for (const name of ["a", "b"]) whamm(`run add.wasm --record ${name}.wrec --invoke add 1 2`);
  expect(whamm("run count.mm a.wrec b.wrec --report old.json").status).toBe(0);
  expect(valuesOf(read("old.json"))).toEqual({ n: 2 });
  expect(whamm("run count.mm a.wrec add.wasm").status).toBe(2);
});

test("a program cannot lead an output out of its folder by a link", () => {
  const links = `(module
    (import "wasi_snapshot_preview1" "path_unlink_file" (func $unlink (param i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "path_symlink" (func $link (param i32 i32 i32 i32 i32) (result i32)))
    (memory (export "memory") 1) (data (i32.const 0) "../old.json") (data (i32.const 16) "out")
    (func (export "_start")
      (drop (call $unlink (i32.const 3) (i32.const 16) (i32.const 3)))
      (drop (call $link (i32.const 0) (i32.const 11) (i32.const 3) (i32.const 16) (i32.const 3)))))`;
  for (const option of ["--report", "--record"]) {
    const { whamm, read } = workspace({ ...FILES, "links.wat": links, "box/out": "" });
    whamm(`run -p icount links.wat --dir box ${option} box/out`);
    expect([read("box/out"), read("old.json")]).toEqual(["old", "old"]);
  }
});

test("a signal in the middle of writing leaves the old file, and no draft", () => {
  const { shell, read, path } = workspace({
    "box/out.txt": "old",
    "writes.mjs": `import { writeOutputs } from ${JSON.stringify(`${ROOT}dist/files/output-file.js`)};
      function* endless() {
        process.kill(process.pid, "SIGINT");
        for (;;) yield "text";
      }
      await writeOutputs([{ path: "box/out.txt", content: endless() }]);`,
  });
  expect(shell('"$NODE" writes.mjs; echo $?').stdout).toBe("130\n");
  expect([readdirSync(path("box")), read("box/out.txt")]).toEqual([["out.txt"], "old"]);
});
