// The binaryen package holds its 10 MB of Wasm in a string, and two thirds of its load time go into parsing and decoding
// that. This writes the same code as two files, with the change of direct-calls.js.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { runInNewContext } from "node:vm";

const PACKAGE = import.meta.resolve("binaryen");
const NOTICE =
  "// From the binaryen package (see LICENSE), changed to read its Wasm from the file beside this one, and to load when asked.\n// That Wasm is changed too, so that it can leave out calls through JavaScript.\n";
const READ_WASM = 'const { readFileSync: readWasm } = process.getBuiltinModule("node:fs");\n';

const INSTANTIATION = /WebAssembly\.instantiate\((\w+),(\w+)\)/;

/** The glue's last lines, which load it at once. */
const LOADING = /var [\w$]+=await ([\w$]+)\(\),[\w$]+=[\w$]+;export\{[\w$]+ as default\};/;

/** A function that saves the stack pointer, calls a slot of the table, and restores the pointer if that throws. */
const DETOUR =
  /function (?<name>[\w$]+)\([\w$,]+\)\{var [\w$]+=(?<save>[\w$]+)\(\);try\{[^{}]*\}catch\([\w$]+\)\{if\((?<restore>[\w$]+)\(/g;

/** The names under which the Wasm imports the detours, and what they call the functions for the stack. */
function findDetours(glue) {
  const detours = [...glue.matchAll(DETOUR)].map(({ groups }) => groups);
  const imports = [...glue.matchAll(/[{,]([\w$]+):([\w$]+)(?=[,}])/g)].filter(([, , value]) =>
    detours.some(({ name }) => name === value),
  );
  if (
    imports.length === 0 ||
    imports.length !== detours.length ||
    !INSTANTIATION.test(glue) ||
    !LOADING.test(glue)
  )
    throw new Error("binaryen no longer has the imports that scripts/split-binaryen.js expects");
  return { ...detours[0], imports: new Set(imports.map(([, name]) => name)) };
}

/** Where the template literal that opens at `start` ends. */
function literalEnd(source, start) {
  let at = start + 1;
  while (at < source.length && source[at] !== "`") at += source[at] === "\\" ? 2 : 1;
  return at + 1;
}

/** Writes `binaryen.wasm` and the licence into `folder`, and gives the JavaScript that belongs beside them. */
export async function splitBinaryen(folder) {
  const source = readFileSync(new URL(PACKAGE), "utf8");
  const call = /([\w$]+)\((?=`\\0asm)/.exec(source);
  const decoder = call && new RegExp(`function ${call[1]}\\(.*?return \\w+\\}`).exec(source);
  if (!decoder) throw new Error("binaryen no longer holds its Wasm as scripts/split-binaryen.js expects");
  const end = literalEnd(source, call.index + call[0].length) + ")".length;
  const decoded = runInNewContext(`${decoder[0]}; ${source.slice(call.index, end)}`);
  const read = 'readWasm(new URL("binaryen.wasm", import.meta.url))';
  const glue = source.slice(0, call.index) + read + source.slice(end);
  const { addDirectCalls, SWITCH } = await import("./direct-calls.js");
  const { imports, save, restore } = findDetours(glue);
  const wasm = addDirectCalls(decoded, imports);
  if (!WebAssembly.validate(wasm)) throw new Error("binaryen's Wasm was not decoded whole");

  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/binaryen.wasm`, wasm);
  copyFileSync(new URL("LICENSE", PACKAGE), `${folder}/LICENSE`);
  const added = `export const ${SWITCH.name} = new WebAssembly.Global({ value: "i32", mutable: true });\nexport let stackSave, stackRestore;\nlet instantiateWasm;\n`;
  const instantiate = (_, bytes, own) =>
    `(stackSave=()=>${save}(),stackRestore=top=>${restore}(top),instantiateWasm(${bytes},{...${own},${SWITCH.module}:{${SWITCH.name}}}))`;
  const load = (_, start) => `export const load=given=>(instantiateWasm=given,${start}());`;
  return NOTICE + READ_WASM + added + glue.replace(INSTANTIATION, instantiate).replace(LOADING, load);
}
