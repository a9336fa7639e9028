import { expect, test } from "vitest";
import {
  forwardOutput,
  hostFunction,
  instantiate,
  link,
  readReport,
  readString,
  takeOutput,
} from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { lowerMemories } from "../../src/wasm/single-memory.js";
import { bundleHost } from "./bundle.js";
import { APP, SCRIPT } from "./samples.js";

const build = async (script, app = APP) => (await instrument({ app, script })).wasm;
const allowing = (call) => ({
  audit: { allow: hostFunction({ params: ["u32", "str"], result: "bool" }, call) },
});
const sample = await build(SCRIPT);

test("a library in JavaScript gets decoded arguments, and its result counts", async () => {
  const seen = [];
  const app = await instantiate(sample, {
    libraries: allowing((address, by) => seen.push([address, by]) === 1),
  });
  app.exports.store(4, 1);
  expect(() => app.exports.store(-4, 1)).toThrow(WebAssembly.RuntimeError);
  expect(seen).toEqual([
    [4, "store"],
    [2 ** 32 - 4, "store"],
  ]);
  expect(readReport(app)[0].value).toEqual(new Map([[2 ** 32 - 4, 1n]]));
});

test("every type of argument is decoded", async () => {
  const params = ["u8", "i16", "u64", "i64", "f32", "bool", "str", "stack"];
  const wasm = await build(`
    use log { fn all(${params.map((type, at) => `p${at}: ${type}`).join(", ")}); }
    wasm:opcode:i32.store:before { log.all(200, -3, (-1 as i64) as u64, -1, 0.5, true, cstr(16), stack); }`);
  let seen;
  const app = await instantiate(wasm, {
    libraries: { log: { all: hostFunction({ params }, (...args) => (seen = args)) } },
  });
  expect(() => app.exports.crash()).toThrow("unreachable");
  expect(seen.slice(0, -1)).toEqual([200, -3, 2n ** 64n - 1n, -1n, 0.5, true, "héllo", ["crash", "store"]]);
});

test("a library reads and writes a memory that is not exported, also after it grows", async () => {
  let memory;
  const app = await instantiate(sample, {
    libraries: allowing((address, by, given) => Boolean((memory = given))),
  });
  app.exports.store(0, -2);
  expect([memory.load("i32", 0), memory.load("u16", 0n), memory.load("u64", 0)]).toEqual([
    -2,
    65534,
    2n ** 32n - 2n,
  ]);
  expect([memory.cstr(16), memory.text(16, 3), memory.size]).toEqual(["héllo", "hé", 65536]);
  expect(() => memory.load("u8", 65536)).toThrow(RangeError);
  app.exports.grow();
  memory.store("f32", 65536, 1);
  expect([...memory.bytes(65536, 4)]).toEqual([0, 0, 0x80, 0x3f]);
  expect(() => memory.load("int", 0)).toThrow("`int` is not a type of number");
});

test("calls from a start function are delivered once the instance exists", async () => {
  const wasm = await build(
    `use log { fn say(text: str); } wasm:func:entry { log.say(fname); }`,
    `(module (func $first) (func $second (export "second")) (start $first))`,
  );
  const said = [];
  const app = await instantiate(wasm, {
    libraries: { log: { say: hostFunction({ params: ["str"] }, (text) => said.push(text)) } },
  });
  expect(said).toEqual(["first"]);
  app.exports.second();
  expect(said).toEqual(["first", "second"]);
});

test("glue that instantiates by itself can use `link`, and plain functions", () => {
  const said = [];
  const linked = link({ audit: { allow: (address, by) => said.push(readString(instance, by)) } });
  const instance = new WebAssembly.Instance(new WebAssembly.Module(sample), linked.imports);
  linked.connect(instance);
  instance.exports.store(0, 5);
  expect([said, takeOutput(instance), takeOutput(instance)]).toEqual([["store"], "store 5 in store\n", ""]);
  expect(() => linked.connect(instance)).toThrow("already belong to an instance");
});

test("output is delivered after instantiation, a call and a trap, and the module gains no import", async () => {
  const wasm = await build(
    `wasm:begin { printf("begin\\n"); } wasm:opcode:i32.store:before { printf("%d é", arg0); }`,
  );
  const { instance, module } = await WebAssembly.instantiate(wasm);
  const printed = [];
  const { exports } = forwardOutput(instance, (text) => printed.push(text));
  exports.grow();
  exports.store(0, 9);
  expect(() => exports.crash()).toThrow("unreachable");
  expect(printed).toEqual(["begin\n", "9 é", "1 é"]);
  expect(WebAssembly.Module.imports(module)).toEqual([]);
});

test("each instance of a single-memory module gets sides of its own", async () => {
  const { main, sides } = lowerMemories(sample, 1);
  const options = {
    libraries: allowing(() => false),
    sides: async (name) => sides.find((side) => side.name === name).bytes,
  };
  const apps = [await instantiate(main, options), await instantiate(main, options)];
  apps[0].exports.store(8, 0);
  expect(apps.map((app) => readReport(app)[0].value.size)).toEqual([1, 0]);
  await expect(instantiate(main, { libraries: options.libraries })).rejects.toThrow(
    "the side module `whamm_memory_1` is missing",
  );
});

test("the application's own imports pass through, even from a proxy", async () => {
  const wasm = await build(
    `report var n: u32; wasm:func:entry { n++; }`,
    `(module (import "env" "f" (func $f (result i32))) (func (export "g") (result i32) (call $f)))`,
  );
  const app = await instantiate(wasm, { imports: new Proxy({}, { get: () => ({ f: () => 42 }) }) });
  expect(app.exports.g()).toBe(42);
});

test("mistakes of the host are named", async () => {
  await expect(instantiate(sample)).rejects.toThrow("nothing provides the import `audit.allow`");
  expect(() => link({ audit: { allow: 5 } })).toThrow("`audit.allow` is not a function");
  expect(() => hostFunction({ params: ["string"] }, () => {})).toThrow("cannot take `string`");
  expect(() => hostFunction({ params: [], result: "str" }, () => "")).toThrow("cannot return `str`");
  const app = await instantiate(sample, {
    libraries: { audit: { allow: hostFunction({ params: ["u32"] }, () => {}) } },
  });
  expect(() => app.exports.store(0, 0)).toThrow("it has 2 parameters there and 1 here");
});

test.each(["str", "stack"])("a script cannot expect a %s from its host", async (type) => {
  await expect(build(`use h { fn f() -> ${type}; }`)).rejects.toThrow(`the host cannot return a \`${type}\``);
});

test("the host decides when a module that is no command ends", async () => {
  const printed = [];
  const wasm = await build(`wasm:end { printf("end"); } wasm:report { printf("report"); }`);
  const { exports } = await instantiate(wasm, { print: (text) => printed.push(text) });
  for (const name of ["grow", "whamm:finish", "whamm:finish", "whamm:report"]) exports[name]();
  expect(printed).toEqual(["end", "report"]);
});

test("the host's code bundles for browsers, without the compiler or any package", async () => {
  const { inputs } = await bundleHost();
  expect(inputs.filter((path) => !/^dist\/(?!compiler|generated)/.test(path))).toEqual([]);
});
