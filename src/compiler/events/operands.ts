// The bound variables that stand for values of the running program, and for immediates.
import { OP } from "../../wasm/opcodes/index.js";
import type { Immediate, StackType } from "../../wasm/opcodes/row.js";
import type { ValType } from "../../wasm/types.js";
import { bytesPerSite, derived, type BoundVariable, type Space } from "./binding.js";
import { hasParams, hasSites, isAtBoundary, isInCode, isStructured, opcodes, type Event } from "./events.js";
import type { Constant, Place } from "./place.js";
import { fromValType, tupleOf, V128, type Type } from "./types.js";

function stackType(type: StackType | undefined, wide: boolean): Type {
  switch (type) {
    case undefined:
    case "any":
    case "item":
    case "ref":
      return "unknown";
    case "address":
      return wide ? "u64" : "u32";
    case "index":
    case "source":
    case "length":
      return wide ? "i64" : "i32";
    case "v128":
      return V128;
    default:
      return type;
  }
}

/** The table decides the sign; the place decides all else. */
function atPlace(
  listed: readonly StackType[],
  actual: readonly (Type | undefined)[],
  n: number,
): Type | undefined {
  const type = actual.at(-1 - n);
  const declared = stackType(listed.at(-1 - n), type === "i64");
  return type && declared !== "unknown" ? declared : type;
}

function allOf(types: readonly (Type | undefined)[]): Type | undefined {
  return types.includes(undefined) ? undefined : tupleOf(...(types as Type[]));
}

const eachAtPlace = (listed: readonly StackType[], actual: readonly (Type | undefined)[]): Type | undefined =>
  allOf(actual.map((_, position) => atPlace(listed, actual, actual.length - 1 - position)));

function scriptType({ app }: Place, type: ValType | undefined): Type | undefined {
  return type && fromValType(type, (index) => app.module.types[index].form === "func");
}

const functionResults = (place: Place): Type | undefined =>
  allOf(place.code.type.results.map((type) => scriptType(place, type)));

const valueImmediates = (event: Event): Immediate[] =>
  (event.opcode?.immediates ?? []).filter(
    (kind) => !["flags", "v128", "blocktype", "valtypes", "catches", "memarg"].includes(kind),
  );

function immediateType(event: Event, n: number): Type {
  const kind = valueImmediates(event)[n];
  if (kind === "heaptype") return "i32";
  return kind === "i32" || kind === "i64" || kind === "f32" || kind === "f64" ? kind : "u32";
}

/** A NaN other than the plain one is given as its bits. */
function floatAt({ code: { body, pcs }, index, instruction: { values } }: Place): Constant {
  if (!Number.isNaN(values[0])) return values[0];
  const bits = body.subarray(pcs[index] + 1, pcs[index + 1]);
  const plain = bits.length === 4 ? [0, 0, 0xc0, 0x7f] : [0, 0, 0, 0, 0, 0, 0xf8, 0x7f];
  return plain.every((byte, at) => bits[at] === byte) ? NaN : bits;
}

const isOpcode = opcodes();
const isExit = (event: Event): boolean => hasParams(event) && event.name === "exit";
const hasResults = (event: Event): boolean => event.mode === "after" && !isStructured(event);
export const accessesMemory = (event: Event): boolean => event.opcode?.immediates[0] === "memarg";

const addressIndex = (event: Event): number => event.opcode!.operands.length - 1;
const addressType = (_event: Event, _n: number, wide: boolean): Type => (wide ? "u64" : "u32");
const addressTypeAt = ({ app, instruction }: Place): Type =>
  app.module.memories[instruction.memarg!.memory].wide ? "u64" : "u32";

const endsFunction = (event: Event): boolean => event.package === "func" && event.name !== "entry";

const parameters = (on: (event: Event) => boolean, space: Space): BoundVariable[] => [
  {
    name: "paramN",
    doc: "Argument N, in the order of the signature. Assigning it at the entry changes the argument.",
    on,
    type: "unknown",
    typeAt: (place, n) => scriptType(place, place.code.type.params[n]),
    origin: { kind: "state", space },
  },
  {
    name: "params",
    doc: "All arguments as a tuple.",
    on,
    type: "unknown",
    typeAt: (place) => allOf(place.code.type.params.map((type) => scriptType(place, type))),
    origin: { kind: "all", space },
  },
];

export const OPERANDS: readonly BoundVariable[] = [
  {
    name: "argN",
    doc: "Operand N, counted from the top of the stack. Assigning it in `before` changes the operand.",
    on: isOpcode,
    type: (event, n, wide) => stackType(event.opcode!.operands.at(-1 - n), wide),
    typeAt: (place, n) => atPlace(place.event.opcode!.operands, place.operandTypes, n),
    origin: { kind: "state", space: "arg" },
  },
  {
    name: "args",
    doc: "All operands as a tuple, bottom of the stack first.",
    on: isOpcode,
    type: "unknown",
    typeAt: (place) => eachAtPlace(place.event.opcode!.operands, place.operandTypes),
    origin: { kind: "all", space: "arg" },
  },
  {
    name: "resN",
    doc: "Result N, counted from the top of the stack. Assigning it changes the result.",
    on: hasResults,
    type: (event, n, wide) => stackType(event.opcode!.results.at(-1 - n), wide),
    typeAt: (place, n) => atPlace(place.event.opcode!.results, place.resultTypes, n),
    origin: { kind: "state", space: "res" },
  },
  {
    name: "results",
    doc: "All results as a tuple, bottom of the stack first.",
    on: hasResults,
    type: "unknown",
    typeAt: (place) => eachAtPlace(place.event.opcode!.results, place.resultTypes),
    origin: { kind: "all", space: "res" },
  },
  {
    name: "$replacement",
    doc: "What `return` assigns in an `alt` probe.",
    on: (event) => event.mode === "alt",
    type: "unknown",
    typeAt: (place) => eachAtPlace(place.event.opcode!.results, place.resultTypes),
    origin: { kind: "all", space: "res" },
  },
  {
    name: "$results",
    doc: "What `return_early` assigns.",
    on: hasSites,
    type: "unknown",
    typeAt: functionResults,
    origin: { kind: "all", space: "result" },
  },
  {
    name: "immN",
    doc: "Immediate N, in binary order. On `br_table`, label N; the last is the default.",
    on: (event, n) => n < valueImmediates(event).length || event.opcode === OP.br_table,
    type: immediateType,
    typeAt: ({ event, instruction }, n) =>
      n < instruction.values.length ? immediateType(event, n) : undefined,
    origin: bytesPerSite((place, n) => {
      const { values, wide } = place.instruction;
      return /^f..\.const$/.test(place.event.name) ? floatAt(place) : (wide ?? BigInt(values[n]));
    }),
  },
  {
    name: "localN",
    doc: "Local N of the function, parameters first, as it is now. It can be assigned.",
    on: isInCode,
    type: "unknown",
    typeAt: (place, n) => scriptType(place, place.code.localType(n)),
    origin: { kind: "state", space: "local" },
  },
  {
    name: "globalN",
    doc: "Global N of the application. A mutable one can be assigned.",
    on: hasSites,
    type: "unknown",
    typeAt: (place, n) => scriptType(place, place.app.module.globals[n]?.type),
    origin: { kind: "state", space: "global" },
  },
  ...parameters((event) => hasParams(event) && !endsFunction(event), "local"),
  // The function may have reused its parameters' locals by then.
  ...parameters(endsFunction, "param"),
  {
    name: "resultN",
    doc: "Result N, in the order of the signature; zero unless `returns`. Assigning it changes the result; at the entry, that of `return_early()`.",
    on: hasParams,
    type: "unknown",
    typeAt: (place, n) => scriptType(place, place.code.type.results[n]),
    origin: { kind: "state", space: "result" },
  },
  {
    name: "results",
    doc: "All results of the function as a tuple.",
    on: isExit,
    type: "unknown",
    typeAt: functionResults,
    origin: { kind: "all", space: "result" },
  },
  {
    name: "returns",
    doc: "Whether the function returns here, and does not throw, trap, exit or make a tail call.",
    on: (event) => isExit(event) && !isAtBoundary(event),
    type: "bool",
    origin: derived("$returns()"),
  },
  {
    name: "addr",
    doc: "The address operand, without the offset. Assigning it in `before` changes the access.",
    on: accessesMemory,
    type: addressType,
    typeAt: addressTypeAt,
    origin: { kind: "state", space: "arg", index: addressIndex },
  },
  {
    name: "effective_addr",
    doc: "`addr + offset`, wrapping.",
    on: accessesMemory,
    type: addressType,
    typeAt: addressTypeAt,
    origin: derived("addr + $offset"),
  },
];
