// No engine guards the stack in linear memory, so its overflow shows as another trap.
import { stackUseOf } from "../wasm/c-stack/frames.js";
import { findStackEnd, initialValue, pointerCandidates } from "../wasm/c-stack/layout.js";
import type { ModuleEditor } from "../wasm/editor.js";
import type { WasmModule } from "../wasm/module.js";
import { scanCode, type Code } from "../wasm/scan.js";

const STACK_POINTER_EXPORT = "whamm:stack-pointer";
/** Further than this below 0, the pointer is more likely that of a stack on the heap. */
const WRAPPED = 2 ** 31;

/** Makes the pointer readable after a trap. No code is read yet, so only the likeliest global will do. */
export function exportStackPointer(editor: ModuleEditor, module: WasmModule): void {
  const [global] = pointerCandidates(module);
  if (initialValue(module, global)) editor.addExport(STACK_POINTER_EXPORT, "global", global);
}

/** The room that the stack had, if it has run out of it. `running` are the functions at the trap, innermost first. */
export function overflowedStack(
  module: WasmModule,
  { exports }: WebAssembly.Instance,
  running: readonly Code[],
): number | undefined {
  const exported = exports[STACK_POINTER_EXPORT] as WebAssembly.Global | undefined;
  if (!exported) return undefined;
  const [global] = pointerCandidates(module);
  const uses = [...new Set(running)].map((code) => stackUseOf(code, global));
  if (!uses.some(({ lowerings }) => lowerings.size > 0)) return undefined;
  const top = initialValue(module, global)!;
  const end = findStackEnd(module, scanCode(module, new Set()), top);
  const stored =
    typeof exported.value === "bigint" ? Number(exported.value) : (exported.value as number) >>> 0;
  const pointer =
    (stored >= WRAPPED && stored > top ? stored - 2 ** 32 : stored) -
    (uses[0].stores === 0 ? uses[0].frameSize : 0);
  return pointer < end && end < top ? top - end : undefined;
}
