// The exports of Emscripten's own runtime. Only the glue calls them, so a minifier leaves no trace of their names.
import { readLocalGroups } from "../../wasm/entries.js";
import { readInstruction } from "../../wasm/instruction.js";
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { Reader } from "../../wasm/reader.js";
import { MINIFIED_NAME } from "./found-names.js";

const LONGEST_BODY = 24;

/** They are written in assembly, so their code is the same in every build. Global 0 is the stack pointer. */
const BY_CODE: readonly (readonly [RegExp, string])[] = [
  [/^global.get 0 end$/, "emscripten_stack_get_current"],
  [/^local.get 0 global.set 0 end$/, "_emscripten_stack_restore"],
  [
    /^global.get 0 local.get 0 i32.sub i32.const -16 i32.and local.tee (\d) global.set 0 local.get \1 end$/,
    "_emscripten_stack_alloc",
  ],
];

function textOf(body: Uint8Array | undefined): string {
  if (!body || body.length > LONGEST_BODY) return "";
  const [reader, words] = [new Reader(body), [] as unknown[]];
  for (readLocalGroups(reader); !reader.done;) {
    const { opcode, values } = readInstruction(reader);
    words.push(opcode.name, ...values);
  }
  return words.join(" ");
}

/** Among the minified exports that are not `named` yet. */
export function runtimeExportsOf(module: WasmModule, named: ReadonlySet<string>): [string, string][] {
  const functions = module.exports.filter(({ kind }) => kind === "function");
  return functions.flatMap(({ name: key, index }, position): [string, string][] => {
    if (named.has(key) || !MINIFIED_NAME.test(key)) return [];
    const { params, results } = typeOfFunction(module, index);
    // The linker exports this one first.
    if (position === 0 && params.length + results.length === 0) return [[key, "__wasm_call_ctors"]];
    const text = textOf(module.bodies[index - module.imported.function.length]);
    return BY_CODE.flatMap(([pattern, name]) => (pattern.test(text) ? [[key, name]] : []));
  });
}
