// Adds the alarm to a module: code that calls the hook at the first call after the hook has released the instance,
// every so many calls, and ahead of each `memory.atomic.wait`. No index moves.
import { HOST_EXPORT } from "../../state/exports.js";
import type { ModuleEditor } from "../../wasm/editor.js";
import { assemble, funcType } from "../../wasm/emit.js";
import { readLocalGroups } from "../../wasm/entries.js";
import { skipInstruction } from "../../wasm/instruction.js";
import { heldFunctions, type WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import { concatenate } from "../../wasm/writer.js";
import { ALARM_SLOT, HOOK_EXPORT } from "../protocol.js";

const OURS: readonly string[] = Object.values(HOST_EXPORT);
const WAITS = [OP["memory.atomic.wait32"].id, OP["memory.atomic.wait64"].id];

const exportedFunctions = ({ exports }: WasmModule): Set<number> =>
  new Set(
    exports.flatMap(({ name, kind, index }) => (kind === "function" && !OURS.includes(name) ? [index] : [])),
  );

/** The byte range of each wait instruction. A browser cannot interrupt a wait, and a pool's thread may never leave it. */
function waitsIn(code: Uint8Array): [number, number][] {
  const found: [number, number][] = [];
  for (const reader = new Reader(code); !reader.done;) {
    const start = reader.at;
    if (WAITS.includes(skipInstruction(reader))) found.push([start, reader.at]);
  }
  return found;
}

/** Adds and exports the table and the countdown. The first `ownBodies` bodies are the application's. */
export function addAlarm(editor: ModuleEditor, module: WasmModule, ownBodies: number): void {
  const [table, countdown] = [editor.addTable(Object.keys(ALARM_SLOT).length), editor.addGlobal("i32", -1)];
  editor.addExport(HOOK_EXPORT.countdown, "global", countdown);
  editor.addExport(HOOK_EXPORT.alarm, "table", table);
  const ring = (slot: number): string =>
    `i32.const ${slot}; call_indirect ${editor.type(funcType([]))} ${table}`;
  const ringAt = (last: number): string =>
    `global.get ${countdown}; i32.const ${last}; i32.le_u; if; ${ring(ALARM_SLOT.call)}; end`;
  const countDown = `global.get ${countdown}; i32.const 1; i32.sub; global.set ${countdown}`;
  const [wake, count, park] = [ringAt(0), `${ringAt(1)}; ${countDown}`, ring(ALARM_SLOT.wait)].map(assemble);
  const [exported, referenced] = [exportedFunctions(module), heldFunctions(module)];
  const canWait = module.memories.some(({ shared }) => shared);
  module.bodies.forEach((body, at) => {
    const [fid, isOwn] = [module.imported.function.length + at, at < ownBodies];
    const reader = new Reader(body);
    const pieces = [reader.capture(() => readLocalGroups(reader))];
    const code = body.subarray(reader.at);
    // The probes' own functions only wake the instance and do not count down, since a snapshot inside one could see
    // half-changed data.
    if (exported.has(fid) || referenced.has(fid)) pieces.push(exported.has(fid) || isOwn ? count : wake);
    let done = 0;
    for (const [start, end] of canWait && isOwn ? waitsIn(code) : []) {
      pieces.push(code.subarray(done, start), park, code.subarray(start, end), wake);
      done = end;
    }
    if (pieces.length > 1) editor.setBody(at, concatenate([...pieces, code.subarray(done)]));
  });
}
