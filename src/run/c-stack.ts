// The stack that C, C++, Rust and Zig keep in linear memory. No engine guards it, so its overflow shows as another trap.
import type { ModuleEditor } from "../wasm/editor.js";
import { constantOffset } from "../wasm/instruction.js";
import type { WasmModule } from "../wasm/module.js";
import { NAME_SUBSECTION } from "../wasm/names.js";
import { OP } from "../wasm/opcodes/index.js";
import type { Code } from "../wasm/scan.js";

const STACK_POINTER_EXPORT = "whamm:stack-pointer";
/** The linker puts it first. */
const STACK_POINTER = 0;
/** Further than this below 0, the pointer is more likely that of a stack on the heap. */
const WRAPPED = 2 ** 31;

/** Where the stack starts. It grows down. */
function stackTop({ globals, names }: WasmModule): number | undefined {
  const global = globals[STACK_POINTER];
  const globalNames = names.subsections.get(NAME_SUBSECTION.globals);
  const isNamedOtherwise = globalNames && !new TextDecoder().decode(globalNames).includes("__stack_pointer");
  return (
    (global?.mutable &&
      !isNamedOtherwise &&
      global.type.kind === "i32" &&
      global.init &&
      constantOffset(global.init)) ||
    undefined
  );
}

/** Makes the pointer readable after a trap. */
export function exportStackPointer(editor: ModuleEditor, module: WasmModule): void {
  if (stackTop(module) !== undefined && module.memories.length > 0)
    editor.addExport(STACK_POINTER_EXPORT, "global", STACK_POINTER);
}

/** The bytes that a function takes from the stack, and whether it stores the pointer, as one without calls need not. */
function frameOf(code: Code): { size: number; isStored: boolean } | undefined {
  const usesPointer = (name: string) => (id: number, index: number) =>
    id === OP[name].id && code.firstIndex(index) === STACK_POINTER;
  const read = code.opcodeIds.findIndex(usesPointer("global.get"));
  const subtraction = read < 0 ? -1 : code.opcodeIds.indexOf(OP["i32.sub"].id, read);
  if (subtraction < 0) return undefined;
  const amount = code.opcodeIds.lastIndexOf(OP["i32.const"].id, subtraction);
  const isPrologue =
    amount > read &&
    code.opcodeIds
      .subarray(read + 1, subtraction)
      .every((id, at) => read + 1 + at === amount || code.opcode(read + 1 + at).category === "local");
  const size = isPrologue ? Number(code.instruction(amount).values[0]) : 0;
  return { size, isStored: code.opcodeIds.some(usesPointer("global.set")) };
}

/** The room that the stack had, if it has run out of it. `running` are the functions at the trap, innermost first. */
export function overflowedStack(
  module: WasmModule,
  { exports }: WebAssembly.Instance,
  running: readonly Code[],
): number | undefined {
  const [top, global] = [stackTop(module), exports[STACK_POINTER_EXPORT] as WebAssembly.Global | undefined];
  const frames = running.map(frameOf);
  if (top === undefined || !global || !frames.some(Boolean)) return undefined;
  // The static data lies above the stack, or else below it.
  const ends = module.data.flatMap(({ memory, offset, bytes }) => {
    const start = memory === 0 && offset ? constantOffset(offset) : undefined;
    return start !== undefined && start < top ? [start + bytes.length] : [];
  });
  const bottom = ends.reduce((highest, end) => Math.max(highest, end), 0);
  const stored = (global.value as number) >>> 0;
  const pointer =
    (stored >= WRAPPED && stored > top ? stored - 2 ** 32 : stored) -
    (frames[0]?.isStored === false ? frames[0].size : 0);
  return pointer < bottom && bottom < top ? top - bottom : undefined;
}
