// Adds `HOOK_EXPORT` to an instrumented module. Everything is appended, so no index moves.
import { HOST_EXPORT } from "../../state/exports.js";
import { ModuleEditor } from "../../wasm/editor.js";
import { readLocalGroups } from "../../wasm/entries.js";
import { readInstruction } from "../../wasm/instruction.js";
import { findExport, readModule, type WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import { recordSlots } from "../../wasm/slot-record.js";
import { HOOK_EXPORT } from "../protocol.js";
import { addAlarm } from "./alarm.js";

/** The memory that holds the probes' state, if `whamm:load` does nothing but load from it. */
function stateMemory(module: WasmModule): number | undefined {
  const fid = findExport(module, HOST_EXPORT.load, "function");
  if (fid === undefined) return undefined;
  const reader = new Reader(module.bodies[fid - module.imported.function.length]);
  readLocalGroups(reader);
  const [first, second] = [readInstruction(reader), readInstruction(reader)];
  const isPlain =
    first.opcode === OP["local.get"] && second.opcode === OP["i32.load"] && second.memarg!.offset === 0n;
  return isPlain && readInstruction(reader).opcode === OP.end ? second.memarg!.memory : undefined;
}

/** The first `ownBodies` bodies are the application's. */
export function withHookExports(bytes: Uint8Array, ownBodies: number): Uint8Array {
  const module = readModule(bytes);
  const editor = new ModuleEditor(module);
  addAlarm(editor, module, ownBodies);
  recordSlots(editor, module, ownBodies);
  const memory = stateMemory(module);
  if (memory !== undefined) editor.addExport(HOOK_EXPORT.stateMemory, "memory", memory);
  editor.exportStart(HOOK_EXPORT.start);
  return editor.toBytes();
}
