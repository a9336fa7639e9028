// What the shadow of each table, behind `resolved_fid`, holds at the start.
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import type { WasmModule } from "../../wasm/module.js";
import { initialSlots } from "../../wasm/table-slots.js";

/** The first table that the host can change without a probe seeing it, or -1. */
function firstSharedTable({ tables, imported, exports }: WasmModule): number {
  const isExported = (table: number): boolean =>
    exports.some(({ kind, index }) => kind === "table" && index === table);
  return tables.findIndex((_, table) => table < imported.table.length || isExported(table));
}

/** A table that is left out has no shadow, and all its slots read as -1. */
export function shadowsOf(app: WasmModule, hasOpenHost: boolean, log: DiagnosticLog): number[][] {
  const shared = hasOpenHost ? firstSharedTable(app) : -1;
  if (shared < 0) return initialSlots(app);
  log.warn(
    `the host can change table ${shared}, so \`resolved_fid\` is -1 for it and for later tables`,
    "`caller_fid` and `caller_pc` at `wasm:func:entry` are exact for indirect calls",
  );
  return initialSlots(app).slice(0, shared);
}
