// Adds `HOOK_EXPORT` to an instrumented module. Everything is appended, so no index moves.
import { HOST_EXPORT } from "../../image/exports.js";
import { EXTERNAL_KINDS, readLocalGroups, type ExternalKind } from "../../wasm/entries.js";
import { readInstruction, type ConstExpression } from "../../wasm/instruction.js";
import { findExport, readModule, type WasmModule } from "../../wasm/module.js";
import { OP, writeOpcode } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import { Sections } from "../../wasm/sections.js";
import { HEAP, refType, VAL, writeFuncType, writeValType } from "../../wasm/types.js";
import { encode } from "../../wasm/writer.js";
import { HOOK_EXPORT } from "../protocol.js";

const [NO_RESULTS, MUTABLE, ONE_SLOT] = [0x40, 1, [0, 1]];
const OURS: readonly string[] = Object.values(HOST_EXPORT);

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

/** The memory that holds the image, if `whamm:load` does nothing but load from it. */
function imageMemory(module: WasmModule): number | undefined {
  const fid = findExport(module, HOST_EXPORT.load, "function");
  if (fid === undefined) return undefined;
  const reader = new Reader(module.bodies[fid - module.imported.function.length]);
  readLocalGroups(reader);
  const [first, second] = [readInstruction(reader), readInstruction(reader)];
  const isPlain =
    first.opcode === OP["local.get"] && second.opcode === OP["i32.load"] && second.memarg!.offset === 0n;
  return isPlain && readInstruction(reader).opcode === OP.end ? second.memarg!.memory : undefined;
}

/** Calls the alarm if the countdown is at most `last`. */
function alarmCheck({ globals, types, tables }: WasmModule, last: number): Uint8Array {
  return encode((out) => {
    writeOpcode(out, OP["global.get"]).unsigned(globals.length);
    writeOpcode(out, OP["i32.const"]).signed(last);
    writeOpcode(out, OP["i32.le_u"]);
    writeOpcode(out, OP.if).byte(NO_RESULTS);
    writeOpcode(out, OP["i32.const"]).signed(0);
    writeOpcode(out, OP.call_indirect).unsigned(types.length).unsigned(tables.length);
    writeOpcode(out, OP.end);
  });
}

function countingCheck(module: WasmModule): Uint8Array {
  return encode((out) => {
    writeOpcode(out.bytes(alarmCheck(module, 1)), OP["global.get"]).unsigned(module.globals.length);
    writeOpcode(out, OP["i32.const"]).signed(1);
    writeOpcode(out, OP["i32.sub"]);
    writeOpcode(out, OP["global.set"]).unsigned(module.globals.length);
  });
}

function addAlarm(sections: Sections, module: WasmModule, ownBodies: number): void {
  sections.append("type", (out) => writeFuncType(out, { params: [], results: [] }));
  sections.append("table", (out) => {
    writeValType(out, refType(HEAP.func));
    out.bytes(ONE_SLOT);
  });
  sections.append("global", (out) => {
    writeValType(out, VAL.i32);
    writeOpcode(out.byte(MUTABLE), OP["i32.const"]).signed(-1);
    writeOpcode(out, OP.end);
  });
  const [waking, counting] = [alarmCheck(module, 0), countingCheck(module)];
  const [exported, referenced] = [exportedFunctions(module), referencedFunctions(module)];
  const bodies = module.bodies.map((body, at) => {
    const fid = module.imported.function.length + at;
    if (!exported.has(fid) && !referenced.has(fid)) return encode((out) => out.sized(body));
    // Inside a probe's routine the data may be half changed.
    const check = exported.has(fid) || at < ownBodies ? counting : waking;
    const reader = new Reader(body);
    const locals = reader.capture(() => readLocalGroups(reader));
    return encode((out) =>
      out
        .unsigned(body.length + check.length)
        .bytes(locals)
        .bytes(check)
        .bytes(body.subarray(locals.length)),
    );
  });
  sections.setEntries("code", bodies);
  // It names instructions by offsets that no longer hold.
  sections.custom = sections.custom.filter(({ name }) => !name.startsWith("metadata.code."));
}

/** The first `ownBodies` bodies are the application's. */
export function withHookExports(bytes: Uint8Array, ownBodies: number): Uint8Array {
  const [module, sections] = [readModule(bytes), new Sections(bytes)];
  const offer = (name: string, kind: ExternalKind, index: number | undefined): void => {
    if (index !== undefined)
      sections.append("export", (out) => out.name(name).byte(EXTERNAL_KINDS.indexOf(kind)).unsigned(index));
  };
  addAlarm(sections, module, ownBodies);
  offer(HOOK_EXPORT.countdown, "global", module.globals.length);
  offer(HOOK_EXPORT.alarm, "table", module.tables.length);
  offer(HOOK_EXPORT.image, "memory", imageMemory(module));
  offer(HOOK_EXPORT.start, "function", module.start);
  sections.set("start", undefined);
  return sections.toBytes();
}
