// What the shadow of each table, behind `resolved_fid`, holds at the start.
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { constantOffset, type ConstExpression } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";

const UNKNOWN = -1;
/** Engines allow no larger table. */
const MAX_SLOTS = 10_000_000;

export function functionIn(item: number | ConstExpression): number {
  if (typeof item === "number") return item;
  const [first] = item.instructions;
  return first.opcode === OP["ref.func"] ? first.values[0] : UNKNOWN;
}

/** The first table that the host can change without a probe seeing it, or -1. */
function firstSharedTable({ tables, imported, exports }: WasmModule): number {
  const isExported = (table: number): boolean =>
    exports.some(({ kind, index }) => kind === "table" && index === table);
  return tables.findIndex((_, table) => table < imported.table.length || isExported(table));
}

export function initialShadows({ tables, elements }: WasmModule): number[][] {
  const shadows = tables.map((): number[] => []);
  for (const { table, offset, items } of elements) {
    if (!offset) continue;
    const start = constantOffset(offset);
    // A segment whose place is not known may have overwritten any slot.
    if (start === undefined) shadows[table] = [];
    else if (start < MAX_SLOTS) items.forEach((item, at) => (shadows[table][start + at] = functionIn(item)));
  }
  return shadows.map((shadow) => Array.from(shadow, (fid) => fid ?? UNKNOWN));
}

/** A table that is left out has no shadow, and all its slots read as -1. */
export function shadowsOf(app: WasmModule, hasOpenHost: boolean, log: DiagnosticLog): number[][] {
  const shared = hasOpenHost ? firstSharedTable(app) : -1;
  if (shared < 0) return initialShadows(app);
  log.warn(
    `the host can change table ${shared}, so \`resolved_fid\` is -1 for it and for later tables`,
    "`caller_fid` and `caller_pc` at `wasm:func:entry` are exact for indirect calls",
  );
  return initialShadows(app).slice(0, shared);
}
