// The structs and arrays of Wasm GC, which only Wasm code can look into.
import { fail } from "../../diagnostics/diagnostic.js";
import type { Field } from "../../wasm/entries.js";
import { emit, emitConstant, open } from "../../wasm/emit.js";
import type { WasmModule } from "../../wasm/module.js";
import { HEAP, refType, VAL, type ValType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import { writeHeap, type Raw } from "../code/transfer.js";
import type { Machine } from "../machine/machine.js";
import type { Subject } from "./members.js";
import { valueInCell } from "./storage.js";
import type { Reference, Value } from "./value.js";

export interface HeapObject {
  readonly name?: string;
  /** Absent from an array. */
  readonly fieldNames?: readonly string[];
  readonly length: number;
  at(index: number): Value;
}

const ANY = refType(HEAP.any);

function ancestors({ types }: WasmModule, index: number): number[] {
  const chain = [];
  for (let at: number | undefined = index; at !== undefined; at = types[at].sub?.parents[0]) chain.push(at);
  return chain;
}

/** All that it is an instance of. The engine takes types of one shape for the same. */
export function typesOf(machine: Machine, raw: Raw): number[] {
  const { transfer } = machine.build.support;
  const indices = machine.build.app.module.types.flatMap(({ form }, index) => (form === "func" ? [] : index));
  const write = (out: Writer): void => {
    for (const index of indices) {
      transfer.get(out, ANY);
      writeHeap(out, "ref.test", index);
      open(out, "if");
      emitConstant(out, "i32", index);
      transfer.put(out, VAL.i32);
      emit(out, "end");
    }
  };
  return machine.ask("types", write, Array(indices.length).fill(raw)) as number[];
}

/** A member of a struct, or with `isArray` an element. */
function memberAt(
  machine: Machine,
  raw: Raw,
  type: number,
  field: Field,
  index: number,
  isArray: boolean,
): Value {
  const { transfer } = machine.build.support;
  const isPacked = field.type.kind === "i8" || field.type.kind === "i16";
  const carrier: ValType = isPacked ? VAL.i32 : field.type;
  const access = (verb: "get" | "set", ...value: Raw[]): Raw[] => {
    const name = `${isArray ? "array" : "struct"}.${verb}${isPacked && verb === "get" ? "_s" : ""}`;
    const immediates = isArray ? [type] : [type, index];
    const write = (out: Writer): void => {
      transfer.get(out, refType(type));
      if (isArray) transfer.get(out, VAL.i32);
      if (verb === "set") transfer.getExactly(out, carrier);
      emit(out, name, ...immediates);
      if (verb === "get") transfer.put(out, carrier);
    };
    return machine.ask(`${name} ${immediates}`, write, [raw, ...(isArray ? [index] : []), ...value]);
  };
  const set = (value: Raw): void => {
    if (!field.mutable) fail(`this ${isArray ? "array" : "field"} is immutable`);
    access("set", value);
    machine.edits++;
  };
  return valueInCell({ type: field.type, get: () => access("get")[0], set });
}

export function objectOf({ machine, symbols }: Subject, { type, raw }: Reference): HeapObject | undefined {
  const { support, app } = machine.build;
  if (raw === null || typeof raw !== "object" || support.transfer.family(type) !== "anyref") return undefined;
  const fitness = (index: number): number => {
    const chain = ancestors(app.module, index);
    return 2 * chain.length + Number(chain.includes(type.heap));
  };
  const [index] = typesOf(machine, raw).sort((left, right) => fitness(right) - fitness(left));
  const defined = app.module.types[index];
  if (!defined || defined.form === "func") return undefined;
  const [name, { fields }] = [symbols.typeNames.get(index), defined];
  if (defined.form === "struct") {
    const fieldNames = fields.map((_, at) => symbols.fieldNames.get(index)?.get(at) ?? `field${at}`);
    return {
      name,
      fieldNames,
      length: fields.length,
      at: (at) => memberAt(machine, raw, index, fields[at], at, false),
    };
  }
  const measure = (out: Writer): void => {
    support.transfer.get(out, refType(index));
    emit(out, "array.len");
    support.transfer.put(out, VAL.i32);
  };
  const length = machine.ask(`length ${index}`, measure, [raw])[0] as number;
  return { name, length, at: (at) => memberAt(machine, raw, index, fields[0], at, true) };
}
