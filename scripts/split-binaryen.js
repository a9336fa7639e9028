// The binaryen package holds its 10 MB of Wasm in a string, and two thirds of its load time go into parsing and decoding
// that. This writes the same code as two files.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { runInNewContext } from "node:vm";

const PACKAGE = import.meta.resolve("binaryen");
const NOTICE =
  "// From the binaryen package (see LICENSE), changed to read its Wasm from the file beside this one.\n";
const READ_WASM = 'import { readFileSync as readWasm } from "node:fs";\n';

/** Where the template literal that opens at `start` ends. */
function literalEnd(source, start) {
  let at = start + 1;
  while (at < source.length && source[at] !== "`") at += source[at] === "\\" ? 2 : 1;
  return at + 1;
}

/** Writes `binaryen.wasm` and the licence into `folder`, and gives the JavaScript that belongs beside them. */
export function splitBinaryen(folder) {
  const source = readFileSync(new URL(PACKAGE), "utf8");
  const call = /([\w$]+)\((?=`\\0asm)/.exec(source);
  const decoder = call && new RegExp(`function ${call[1]}\\(.*?return \\w+\\}`).exec(source);
  if (!decoder) throw new Error("binaryen no longer holds its Wasm as scripts/split-binaryen.js expects");
  const end = literalEnd(source, call.index + call[0].length) + ")".length;
  const wasm = runInNewContext(`${decoder[0]}; ${source.slice(call.index, end)}`);
  if (!WebAssembly.validate(wasm)) throw new Error("binaryen's Wasm was not decoded whole");

  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/binaryen.wasm`, wasm);
  copyFileSync(new URL("LICENSE", PACKAGE), `${folder}/LICENSE`);
  const read = 'readWasm(new URL("binaryen.wasm", import.meta.url))';
  return NOTICE + READ_WASM + source.slice(0, call.index) + read + source.slice(end);
}
