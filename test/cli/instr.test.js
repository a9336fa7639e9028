import { existsSync, lstatSync, readdirSync, statSync, symlinkSync, chmodSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { writeOutputs } from "../../src/files/output-file.js";
import { assemble } from "../../src/wasm/text.js";
import { COUNT_HELLOS, HELLO_TWICE } from "./programs.js";
import { NODES, workspace } from "./whamm.js";

const BINARY = assemble({ name: "app", text: HELLO_TWICE });
const FILES = { "app.wasm": BINARY, "s.mm": COUNT_HELLOS };
const onLinux = it.runIf(process.platform === "linux");

describe.each(NODES)("on Node %i", (_, node) => {
  it("gives the same bytes however the files are named, ordered and saved", () => {
    const [script, app] = ["мой скрипт, 1", "日本 語/a,b"];
    const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
    const { whamm, read } = workspace(
      { ...FILES, [script]: utf16(COUNT_HELLOS), [app]: utf16(HELLO_TWICE) },
      node,
    );
    expect(whamm("instr -s s.mm -a app.wasm -t -c core.wasm").stderr.match(/has no effect/g)).toHaveLength(2);
    expect(whamm("", app, script, "-o", "new folder/é.wasm").status).toBe(0);
    expect(read("new folder/é.wasm", "hex")).toBe(read("output.wasm", "hex"));
  });

  it("writes side modules that `run` finds", () => {
    const { whamm, path } = workspace(FILES, node);
    whamm("s.mm app.wasm --single-memory -o out.wasm");
    expect(existsSync(path("out.whamm_memory_1.wasm"))).toBe(true);
    expect(whamm("run out.wasm")).toEqual({ status: 0, stdout: "hello\nhello\n", stderr: "hellos  2\n" });
  });
});

it("lists sites and writes nothing in a dry run", () => {
  const { whamm, path } = workspace(FILES);
  const { stdout, stderr } = whamm("app.wasm --dry-run -m -e", "wasm:opcode:call:before / fid == 13 / { }");
  expect(stdout.split("\n")).toEqual([
    "fid  pc  function  instruction  probe",
    " 13   1  main      call         0_wasm:opcode:call:before",
    " 13   3  main      call         0_wasm:opcode:call:before",
    "2 sites",
    "",
  ]);
  expect(stderr).toMatch(/\d ms|\d {2}ms/);
  expect(readdirSync(path("."))).toEqual(["app.wasm", "s.mm"]);
});

it("prints text that runs, and leaves out bodies", () => {
  const { shell } = workspace(FILES);
  const result = shell("whamm s.mm app.wasm -O0 --no-body --emit wat > out.wat && whamm run out.wat");
  expect(result).toEqual({ status: 0, stdout: "hello\nhello\n", stderr: "hellos  0\n" });
});

it.each([
  ["bad.mm app.wasm", "--> bad.mm:1:19"],
  ["s.mm ap.wasm", "cannot read ap.wasm: there is no such file\n  hint: did you mean `app.wasm`?"],
  ["s.mm .", "cannot read .: it is a folder"],
  ["s.mm notes.txt", "notes.txt is not a WebAssembly module"],
  ["app.wasm.gz s.mm", "app.wasm.gz is compressed with gzip"],
  ["s.mm page.wasm", "page.wasm is an HTML page"],
  ["s.mm cut.wasm", "cut.wasm is not a valid WebAssembly module"],
  ["s.mm component.wasm", "component.wasm instantiates no module of its own"],
  ["s.mm object.o", "object.o is an object file"],
  ["-s app.wasm -a s.mm", "app.wasm is a WebAssembly module, not a script"],
  ["s.mm output.wasm", "writing output.wasm would overwrite the input output.wasm"],
  ["s.mm app.wasm -o ./s.mm", "would overwrite the input s.mm"],
  ["s.mm app.wasm -o s.mm/out.wasm", "s.mm is not a folder"],
])("refuses `whamm %s`, and leaves the output whole", (line, message) => {
  const { whamm, read } = workspace({
    ...FILES,
    "output.wasm": "earlier",
    "bad.mm": "wasm:func:entry { x++; }",
    "notes.txt": "hello",
    "app.wasm.gz": gzipSync(BINARY),
    "page.wasm": "<!DOCTYPE html>",
    "cut.wasm": BINARY.subarray(0, 100),
    "component.wasm": "\0asm\r\0\x01\0",
    "object.o": "\0asm\x01\0\0\0\0\x09\x07linking\x02",
  });
  const { status, stderr } = whamm(line);
  expect([status, stderr.match(/^error/gm).length, read("output.wasm")]).toEqual([1, 1, "earlier"]);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^ +at /m);
});

onLinux("leaves the old output whole when there is no room for the new", () => {
  const { shell, read, path } = workspace({ ...FILES, "output.wasm": "earlier" });
  const { status, stderr } = shell("ulimit -f 1; NODE_DISABLE_COMPILE_CACHE=1 whamm s.mm app.wasm");
  expect([status, read("output.wasm")]).toEqual([1, "earlier"]);
  expect(stderr).toContain("cannot write output.wasm: file too large");
  expect(readdirSync(path("."))).toEqual(["app.wasm", "output.wasm", "s.mm"]);
});

onLinux("tells of a full disk under standard output, and not of a closed pipe", () => {
  const { shell } = workspace();
  expect(shell("whamm probes > /dev/full")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("disk is full"),
  });
  expect(shell('(whamm info -v -f; echo "status $?" >&2) | true').stderr).toBe("status 0\n");
});

onLinux("writes through a link, and keeps the file's mode", async () => {
  const { path, read } = workspace({ real: "earlier" });
  chmodSync(path("real"), 0o640);
  symlinkSync("real", path("link"));
  await writeOutputs([{ path: path("link"), content: ["a", "b"] }]);
  expect([read("real"), statSync(path("real")).mode & 0o777]).toEqual(["ab", 0o640]);
  expect(lstatSync(path("link")).isSymbolicLink()).toBe(true);
});

it("replaces none of several files if one cannot be written", async () => {
  const { path, read } = workspace({ first: "earlier" });
  const files = ["first", "first/second"].map((name) => ({ path: path(name), content: "new" }));
  await expect(writeOutputs(files)).rejects.toThrow("not a folder");
  expect([read("first"), readdirSync(path("."))]).toEqual(["earlier", ["first"]]);
});
