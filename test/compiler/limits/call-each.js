// Calls the named exports of the module on standard input, and prints each one's result and the script's `n`.
import { buffer } from "node:stream/consumers";

const { exports } = new WebAssembly.Instance(new WebAssembly.Module(await buffer(process.stdin)));
const calls = process.argv.slice(2).map((name) => {
  exports.set_n?.(0);
  return { name, result: exports[name](1), n: exports.get_n?.() };
});
console.log(JSON.stringify(calls));
