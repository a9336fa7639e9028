// Prepares a module for recording in a host that writes to its memory without telling, by adding shadows (shadow.ts).
// No index moves, and no import is added.
import { branchHints } from "../../wasm/branch-hints.js";
import { ModuleEditor } from "../../wasm/editor.js";
import { addressKind, funcType } from "../../wasm/emit.js";
import { MAX_FUNCTION_BYTES } from "../../wasm/engine.js";
import { readModule, typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { scanCode } from "../../wasm/scan.js";
import { describeFuncType } from "../../wasm/types.js";
import { exposed, interfaceOf, objectionToRecording, type ModuleInterface } from "../interface.js";
import { NO_TYPE } from "../typed-functions.js";
import { RECORDING_EXPORT, type RecordingPlan } from "./plan.js";
import { shadowed } from "./shadow-code.js";
import { MOST_PAGES, ROUTINES, routinesOf, type Shadow } from "./shadow.js";

const WIDE_LIMITS = 4;

export const MANIPULATION_REFUSAL =
  "the script may change or end the program, so a replay would go another way; give the script to the replay instead";

export type Prepared =
  { readonly wasm: Uint8Array; readonly plan: RecordingPlan } | { readonly refusal: string };

function planShadows(module: WasmModule, memories: readonly number[]): Shadow[] {
  return memories.map((memory, at) => {
    const limits = module.memories[memory];
    const kind = addressKind(limits);
    const first = module.functions.length + at * ROUTINES.length;
    const routines = Object.fromEntries(ROUTINES.map((name, step) => [name, first + step]));
    const most = Math.min(Number(limits.maximum ?? Infinity), MOST_PAGES[kind]);
    return { ...routines, memory, copy: module.memories.length + at, kind, most } as Shadow;
  });
}

/** Nothing if a function grows too large. */
function withShadows(module: WasmModule, memories: readonly number[]): Uint8Array | undefined {
  const shadows = planShadows(module, memories);
  const byMemory = new Map(shadows.map((shadow) => [shadow.memory, shadow]));
  const functions = scanCode(module, new Set()).map((code) => shadowed(code, byMemory));
  if (functions.some(({ body }) => body.length > MAX_FUNCTION_BYTES)) return undefined;
  const editor = new ModuleEditor(module);
  functions.forEach(({ body }, position) => editor.setBody(position, body));
  editor.addCustom(branchHints(functions));

  const table = editor.addTable(1);
  const notice = `i32.const 0; call_indirect ${editor.type(funcType(["i32", "f64", "f64"]))} ${table}`;
  editor.addExport(RECORDING_EXPORT.notices, "table", table);
  for (const shadow of shadows) {
    editor.addMemory([shadow.kind === "i64" ? WIDE_LIMITS : 0, 0]);
    const routines = routinesOf(shadow, notice);
    for (const { type, body } of ROUTINES.map((name) => routines[name]))
      editor.addFunction(editor.type(type), body);
    for (const name of ["check", "absorb", "fit"] as const)
      editor.addExport(RECORDING_EXPORT[name](shadow.memory), "function", shadow[name]);
  }
  return editor.toBytes();
}

function guessTypes(running: WasmModule, { types }: ModuleInterface): number[] {
  const byText = new Map(
    types.flatMap((type, index) => (type ? [[describeFuncType(type), index] as const] : [])),
  );
  const first = running.imported.function.length;
  return running.bodies.map(
    (_, at) => byText.get(describeFuncType(typeOfFunction(running, first + at))) ?? NO_TYPE,
  );
}

/** For a host that says what it writes. */
export function planRecording(original: WasmModule): RecordingPlan | { readonly refusal: string } {
  const shape = interfaceOf(original);
  const refusal = objectionToRecording(original, shape);
  return refusal ? { refusal } : { ...shape, typeGuesses: [] };
}

/** `running` is the original with its probes. Its start function must not run before the recorder is connected. */
export function prepareRecording(original: Uint8Array, running = original): Prepared {
  const plan = planRecording(readModule(original));
  if ("refusal" in plan) return plan;
  const module = readModule(running);
  const memories = exposed(plan, "memory").map(({ index }) => index);
  const wasm = memories.length > 0 ? withShadows(module, memories) : running;
  if (!wasm) return { refusal: "one of its functions would grow past the engines' limit" };
  return { wasm, plan: { ...plan, typeGuesses: guessTypes(module, plan) } };
}
