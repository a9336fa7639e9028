// The functions that JavaScript reaches through embind. They are no exports: the module registers them as it starts.
import { groupBy } from "../../state/grouping.js";
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { scanCode } from "../../wasm/scan.js";
import { initialSlots } from "../../wasm/table-slots.js";
import { constantOperands, StaticData } from "./static-data.js";

export const EMBIND_PREFIX = "_embind_register_";
/** The role of the function that the user has bound, beside those that embind generates. */
const ITSELF = "";

/** For each import, the operand that holds the name, and the roles of those that are slots of the table. */
const REGISTRATIONS = new Map<string, { readonly name?: number; readonly roles: Record<number, string> }>([
  ["function", { name: 0, roles: { 4: "call", 5: ITSELF } }],
  ["class", { name: 10, roles: { 12: "delete" } }],
  ["class_constructor", { roles: { 4: "new" } }],
  ["class_function", { name: 1, roles: { 5: "call" } }],
  ["class_class_function", { name: 1, roles: { 5: "call", 6: ITSELF } }],
  ["class_property", { name: 1, roles: { 4: "get", 8: "set" } }],
  ["value_object", { name: 1, roles: { 3: "new", 5: "delete" } }],
  ["value_object_field", { name: 1, roles: { 4: "get", 8: "set" } }],
]);

/** As in `encode` and `embind:call encode`. One that serves several bindings has only its role. */
export function embindNamesOf(module: WasmModule, importNames: readonly string[]): [number, string][] {
  const kinds = importNames.map((name) => REGISTRATIONS.get(name.split(EMBIND_PREFIX)[1]));
  if (!kinds.some(Boolean)) return [];
  const [data, slots] = [new StaticData(module), initialSlots(module)[0] ?? []];
  const uses: { fid: number; role: string; name?: string }[] = [];
  for (const code of scanCode(module, new Set())) {
    code.opcodeIds.forEach((id, index) => {
      const kind = id === OP.call.id ? kinds[code.firstIndex(index)] : undefined;
      if (!kind) return;
      const operands = constantOperands(
        code,
        index,
        typeOfFunction(module, code.firstIndex(index)).params.length,
      );
      const name = kind.name === undefined ? undefined : data.cString(operands[kind.name] ?? 0);
      for (const [at, role] of Object.entries(kind.roles)) {
        const fid = slots[operands[Number(at)] ?? -1];
        if (fid >= 0) uses.push({ fid, role, name });
      }
    });
  }
  return [...groupBy(uses, ({ fid }) => fid)].flatMap(
    ([fid, [{ role, name }, ...others]]): [number, string][] => {
      const shared = others.every((other) => other.name === name) ? name : undefined;
      if (others.some((other) => other.role !== role)) return [];
      if (role === ITSELF) return shared === undefined ? [] : [[fid, shared]];
      return [[fid, [`embind:${role}`, shared].filter(Boolean).join(" ")]];
    },
  );
}
