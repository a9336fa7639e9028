// Makes a module call the hook: as it wakes, every so many calls, and ahead of a wait. No index moves.
import { HOST_EXPORT } from "../../image/exports.js";
import { readLocalGroups } from "../../wasm/entries.js";
import { readInstruction, type ConstExpression } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";
import { OP, writeOpcode } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import type { Sections } from "../../wasm/sections.js";
import { HEAP, refType, VAL, writeFuncType, writeValType } from "../../wasm/types.js";
import { encode } from "../../wasm/writer.js";
import { ALARM_SLOT } from "../protocol.js";

const [NO_RESULTS, MUTABLE, NO_MAXIMUM] = [0x40, 1, 0];
const OURS: readonly string[] = Object.values(HOST_EXPORT);
const WAITS = [OP["memory.atomic.wait32"], OP["memory.atomic.wait64"]];

function referencesIn(expression: ConstExpression | number | undefined): number[] {
  if (typeof expression !== "object") return expression === undefined ? [] : [expression];
  return expression.instructions.flatMap(({ opcode, values }) => (opcode === OP["ref.func"] ? values : []));
}

const exportedFunctions = ({ exports }: WasmModule): Set<number> =>
  new Set(
    exports.flatMap(({ name, kind, index }) => (kind === "function" && !OURS.includes(name) ? [index] : [])),
  );

/** Apart from exports, code can take a reference only to a function that is named in one of these places. */
function referencedFunctions({ elements, globals, tables }: WasmModule): Set<number> {
  return new Set([
    ...elements.flatMap(({ items }) => items.flatMap(referencesIn)),
    ...[...globals, ...tables].flatMap(({ init }) => referencesIn(init)),
  ]);
}

function ringing({ types, tables }: WasmModule, slot: number): Uint8Array {
  return encode((out) => {
    writeOpcode(out, OP["i32.const"]).signed(slot);
    writeOpcode(out, OP.call_indirect).unsigned(types.length).unsigned(tables.length);
  });
}

/** Rings if the countdown is at most `last`. */
function checking(module: WasmModule, last: number): Uint8Array {
  return encode((out) => {
    writeOpcode(out, OP["global.get"]).unsigned(module.globals.length);
    writeOpcode(out, OP["i32.const"]).signed(last);
    writeOpcode(out, OP["i32.le_u"]);
    writeOpcode(out, OP.if).byte(NO_RESULTS).bytes(ringing(module, ALARM_SLOT.call));
    writeOpcode(out, OP.end);
  });
}

function counting(module: WasmModule): Uint8Array {
  return encode((out) => {
    writeOpcode(out.bytes(checking(module, 1)), OP["global.get"]).unsigned(module.globals.length);
    writeOpcode(out, OP["i32.const"]).signed(1);
    writeOpcode(out, OP["i32.sub"]);
    writeOpcode(out, OP["global.set"]).unsigned(module.globals.length);
  });
}

/** The start and end of each wait. A browser cannot interrupt one, and a pool's thread may never leave it. */
function waitsIn(code: Uint8Array): [number, number][] {
  const found: [number, number][] = [];
  for (const reader = new Reader(code); !reader.done;) {
    const start = reader.at;
    if (WAITS.includes(readInstruction(reader).opcode)) found.push([start, reader.at]);
  }
  return found;
}

function declareAlarm(sections: Sections): void {
  sections.append("type", (out) => writeFuncType(out, { params: [], results: [] }));
  sections.append("table", (out) => {
    writeValType(out, refType(HEAP.func));
    out.byte(NO_MAXIMUM).unsigned(Object.keys(ALARM_SLOT).length);
  });
  sections.append("global", (out) => {
    writeValType(out, VAL.i32);
    writeOpcode(out.byte(MUTABLE), OP["i32.const"]).signed(-1);
    writeOpcode(out, OP.end);
  });
}

/** Appends a type, the table and the countdown. The first `ownBodies` bodies are the application's. */
export function addAlarm(sections: Sections, module: WasmModule, ownBodies: number): void {
  declareAlarm(sections);
  const [wake, count, park] = [checking(module, 0), counting(module), ringing(module, ALARM_SLOT.wait)];
  const [exported, referenced] = [exportedFunctions(module), referencedFunctions(module)];
  const canWait = module.memories.some(({ shared }) => shared);
  const bodies = module.bodies.map((body, at) => {
    const [fid, isOwn] = [module.imported.function.length + at, at < ownBodies];
    const reader = new Reader(body);
    const pieces = [reader.capture(() => readLocalGroups(reader))];
    const code = body.subarray(reader.at);
    // Inside a probe's routine the data may be half changed, so that takes no checkpoint.
    if (exported.has(fid) || referenced.has(fid)) pieces.push(exported.has(fid) || isOwn ? count : wake);
    let done = 0;
    for (const [start, end] of canWait && isOwn ? waitsIn(code) : []) {
      pieces.push(code.subarray(done, start), park, code.subarray(start, end), wake);
      done = end;
    }
    return encode((out) => out.sized(Buffer.concat([...pieces, code.subarray(done)])));
  });
  sections.setEntries("code", bodies);
  // It names instructions by offsets that no longer hold.
  sections.custom = sections.custom.filter(({ name }) => !name.startsWith("metadata.code."));
}
