// Counts the instructions of a program's main thread with the reference instrumenter, which shares no code with exec.
const { writeFileSync } = require("node:fs");
const { reference } = require(process.env.REFERENCE);

const { Module, Instance } = WebAssembly;
const counters = [];

function compile(source) {
  const { buffer = source, byteOffset = 0, byteLength } = source;
  return new Module(reference(Buffer.from(buffer, byteOffset, byteLength), "count", { perRun: true }));
}

function instantiate(module, imports) {
  const instance = new Instance(module, imports);
  counters.push(instance.exports.count);
  return instance;
}

WebAssembly.Module = new Proxy(Module, { construct: (_, [source]) => compile(source) });
WebAssembly.Instance = new Proxy(Instance, { construct: (_, args) => instantiate(...args) });
WebAssembly.compile = async (source) => compile(source);
WebAssembly.instantiate = async (source, imports) => {
  if (source instanceof Module) return instantiate(source, imports);
  const module = compile(source);
  return { module, instance: instantiate(module, imports) };
};
process.on("exit", () =>
  writeFileSync("reference.txt", `${counters.reduce((sum, { value }) => sum + value, 0n)}`),
);
