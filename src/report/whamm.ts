import { printable } from "../diagnostics/render.js";
import { isPerSite } from "./context.js";
import type { Row, Value } from "../state/row.js";
import { parseType, type ValueType } from "../state/type-text.js";
import { shortest } from "./value-text.js";
import { asMapType, type MapValue } from "../state/values.js";

// This text must equal, byte for byte, what an instrumented WASI command prints by itself.
const HEADER = `
================================= REPORT CSV FLUSH ====================================
id, id_type, name, whamm_type, wasm_type, script_id, fname, fid, pc, probe_id, value(s)
`;

function wasmTypes(type: ValueType): string[] {
  switch (type.kind) {
    case "scalar":
      if (type.name === "str") return ["i32", "i32"];
      if (type.name === "f32" || type.name === "f64") return [type.name];
      return [type.name.endsWith("64") ? "i64" : "i32"];
    case "tuple":
      return type.items.flatMap(wasmTypes);
    case "min":
    case "max":
      return wasmTypes(type.of);
    case "v128":
      return ["i64", "i64"];
    case "map":
    case "hist":
    case "stack":
      return ["i32"];
  }
}

function floatText(value: number): string {
  if (Number.isNaN(value)) return "NaN";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "+";
  return sign + (Number.isFinite(value) ? Math.abs(value).toExponential().replace("e+", "e") : "inf");
}

/** A tuple has a compact form as a map's key. */
function text(value: Value, type: ValueType, inKey = false): string {
  switch (type.kind) {
    case "scalar":
      if (type.name.startsWith("f")) return floatText(Number(shortest(value as number, type)));
      // As in whamm, a value keeps its line ends and tabs.
      return inKey ? printable(String(value)) : String(value).replace(/[^\n\t]+/g, printable);
    case "min":
    case "max":
      return text(value, type.of);
    case "tuple": {
      const items = (value as Value[]).map((item, index) => text(item, type.items[index], inKey));
      return `(${items.join(inKey ? "," : "; ")})`;
    }
    case "v128":
      return `(${(value as Value[]).join(inKey ? "," : "; ")})`;
    case "stack":
      return (value as string[]).map(printable).join("/");
    case "map":
    case "hist": {
      const types = asMapType(type)!;
      const entries = [...(value as MapValue)].map(
        ([key, item]) => `${text(key, types.key, true)}->${text(item, types.value)}`,
      );
      return entries.join(";") || "empty map";
    }
  }
}

function list(parts: readonly string[]): string {
  return parts.length === 1 ? parts[0] : `(${parts.join("; ")})`;
}

function idFields(id: number, row: Row, type: ValueType, parts: readonly string[]): string {
  if (isPerSite(row)) return `${id}, memaddr`;
  if (asMapType(type)) return `${id}, map_id`;
  return `${list(parts.map(() => String(id)))}, ${list(parts.map(() => "global_id"))}`;
}

export function* formatWhamm(rows: readonly Row[]): Iterable<string> {
  if (rows.length > 0) yield HEADER;
  for (const [id, row] of rows.entries()) {
    const type = parseType(row.type);
    const parts = wasmTypes(type);
    const place = `${printable(row.fname ?? "")}, ${row.fid ?? ""}, ${row.pc ?? ""}, ${row.probe ?? ""}`;
    const variable = `${row.name}, ${row.type}, ${list(parts)}`;
    yield `${idFields(id, row, type, parts)}, ${variable}, ${printable(row.module ?? "script0")}, ${place}, ${text(row.value, type)}\n`;
  }
}
