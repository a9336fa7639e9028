import { branchLabels, immediatesOfKind, type Instruction } from "./instruction.js";
import { funcTypeAt, typeOfFunction, type WasmModule } from "./module.js";
import { OP } from "./opcodes/index.js";
import type { StackType } from "./opcodes/row.js";
import type { Code } from "./scan.js";
import { HEAP, refType, VAL, type BlockType, type FuncType, type ValType } from "./types.js";

/** What one instruction takes and gives. A type that only the stack can tell is `undefined`. */
export interface Signature {
  /** Bottom of the stack first. Values that only pass through a block or a branch are not operands. */
  readonly operands: readonly (ValType | undefined)[];
  readonly results: readonly (ValType | undefined)[];
}

const unpacked = (type: ValType): ValType => (type.kind === "i8" || type.kind === "i16" ? VAL.i32 : type);

function blockSignature(module: WasmModule, type: BlockType): FuncType {
  return typeof type === "number" ? funcTypeAt(module, type) : { params: [], results: type ? [type] : [] };
}

function calleeType(module: WasmModule, { opcode, values }: Instruction): FuncType {
  return opcode.immediates[0] === "function"
    ? typeOfFunction(module, values[0])
    : funcTypeAt(module, values[0]);
}

function fieldTypes(module: WasmModule, typeIndex: number): ValType[] {
  const type = module.types[typeIndex];
  return type.form === "func" ? [] : type.fields.map((field) => unpacked(field.type));
}

function itemType(code: Code, { opcode, values: [index, field] }: Instruction): ValType | undefined {
  if (opcode.category === "local") return code.localType(index);
  if (opcode.category === "global") return code.module.globals[index].type;
  if (opcode.category === "table") return code.module.tables[index].type;
  return fieldTypes(code.module, index)[opcode.name.startsWith("struct") ? field : 0];
}

/** For each memory or table that the instruction names, whether its addresses have 64 bits. */
function addressWidths({ memories, tables }: WasmModule, instruction: Instruction): boolean[] {
  return [
    ...immediatesOfKind(instruction, "memory").map((index) => memories[index].wide),
    ...immediatesOfKind(instruction, "table").map((index) => tables[index].limits.wide),
  ];
}

function resolve(code: Code, instruction: Instruction, type: StackType): ValType | undefined {
  switch (type) {
    case "u32":
      return VAL.i32;
    case "u64":
      return VAL.i64;
    case "any":
      return instruction.types?.[0];
    case "ref":
      if (instruction.opcode === OP.throw_ref) return refType(HEAP.exn);
      return refType(instruction.opcode === OP["ref.func"] ? HEAP.func : HEAP.any);
    case "item":
      return itemType(code, instruction);
    case "address":
    case "index":
    case "source":
    case "length": {
      const [first, second] = addressWidths(code.module, instruction);
      return (type === "source" ? second : type === "length" ? first && second : first) ? VAL.i64 : VAL.i32;
    }
    default:
      return VAL[type];
  }
}

function variableOperands({ module }: Code, instruction: Instruction): readonly ValType[] {
  const { opcode, values } = instruction;
  switch (opcode.takes) {
    case undefined:
      return [];
    case "params":
      return calleeType(module, instruction).params;
    case "tag":
      return funcTypeAt(module, module.tags[values[0]]).params;
    case "fields":
      return fieldTypes(module, values[0]);
    case "elements":
      return Array<ValType>(values[1]).fill(fieldTypes(module, values[0])[0]);
  }
}

export function signatureOf(code: Code, instruction: Instruction): Signature {
  const { opcode } = instruction;
  const listed = (types: readonly StackType[]): (ValType | undefined)[] =>
    types.map((type) => resolve(code, instruction, type));
  const operands = [...variableOperands(code, instruction), ...listed(opcode.operands)];
  if (opcode.takes === "params") return { operands, results: calleeType(code.module, instruction).results };
  if (opcode.flow === "open")
    return { operands, results: blockSignature(code.module, instruction.blockType).results };
  return { operands, results: listed(opcode.results) };
}

/** The type of the construct that `opener` starts; -1 stands for the function. */
export function constructType(code: Code, opener: number): FuncType {
  if (opener < 0) return { params: [], results: code.type.results };
  return blockSignature(code.module, code.instruction(opener).blockType);
}

/** The values that a `br`, `br_table` or `return` carries. `open` lists the enclosing openers. */
export function carriedValues(
  code: Code,
  instruction: Instruction,
  open: readonly number[],
): readonly ValType[] {
  if (instruction.opcode === OP.return) return code.type.results;
  const label = branchLabels(instruction).at(-1);
  if (label === undefined) return [];
  const opener = open[open.length - 1 - label] ?? -1;
  const { params, results } = constructType(code, opener);
  return opener >= 0 && code.opcode(opener) === OP.loop ? params : results;
}
