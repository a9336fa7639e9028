import { OP, OPCODES, readOpcode, type Opcode } from "./opcodes/index.js";
import type { Immediate } from "./opcodes/row.js";
import type { Reader } from "./reader.js";
import { EMPTY_BLOCK, readBlockType, readValType, type BlockType, type ValType } from "./types.js";
import type { Writer } from "./writer.js";

export interface MemArg {
  /** The exponent of two. */
  readonly align: number;
  readonly memory: number;
  readonly offset: bigint;
}

export interface CatchClause {
  readonly kind: number;
  readonly tag?: number;
  readonly label: number;
}

export interface Instruction {
  readonly opcode: Opcode;
  /** Indices, labels, lanes and constants in binary order: a script's `immN`. */
  readonly values: number[];
  /** The exact value of an `i64.const`. */
  wide?: bigint;
  memarg?: MemArg;
  blockType?: BlockType;
  types?: ValType[];
  catches?: CatchClause[];
}

/** The bit of a memarg's alignment that announces a memory index. */
export const HAS_MEMORY_INDEX = 64;

/** All of a memarg but its offset. Engines with one memory refuse an index, even of 0. */
export function writeMemArg(out: Writer, align: number, memory: number): Writer {
  return memory === 0 ? out.byte(align) : out.byte(align | HAS_MEMORY_INDEX).unsigned(memory);
}

export function readCatchClause(reader: Reader): CatchClause {
  const kind = reader.byte();
  return { kind, tag: kind < 2 ? reader.unsigned() : undefined, label: reader.unsigned() };
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(new Uint8Array(bytes).buffer);

function readImmediate(reader: Reader, kind: Immediate, into: Instruction): unknown {
  switch (kind) {
    case "flags":
      return reader.byte();
    case "v128":
      return reader.take(16);
    case "i32":
    case "heaptype":
      return into.values.push(reader.signed());
    case "i64":
      return into.values.push(Number((into.wide = reader.big(true))));
    case "f32":
      return into.values.push(viewOf(reader.take(4)).getFloat32(0, true));
    case "f64":
      return into.values.push(viewOf(reader.take(8)).getFloat64(0, true));
    case "labels":
      reader.vector(() => into.values.push(reader.unsigned()));
      return into.values.push(reader.unsigned());
    case "blocktype":
      return (into.blockType = readBlockType(reader));
    case "valtypes":
      return (into.types = reader.vector(() => readValType(reader)));
    case "catches":
      return (into.catches = reader.vector(() => readCatchClause(reader)));
    case "memarg": {
      const flags = reader.unsigned();
      const memory = flags & HAS_MEMORY_INDEX ? reader.unsigned() : 0;
      return (into.memarg = { align: flags & ~HAS_MEMORY_INDEX, memory, offset: reader.big(false) });
    }
    default:
      return into.values.push(reader.unsigned());
  }
}

export function readInstruction(reader: Reader): Instruction {
  const instruction: Instruction = { opcode: readOpcode(reader), values: [] };
  for (const kind of instruction.opcode.immediates) readImmediate(reader, kind, instruction);
  return instruction;
}

function skipImmediate(reader: Reader, kind: Immediate): unknown {
  if (kind === "f32" || kind === "f64") return reader.take(kind === "f32" ? 4 : 8);
  if (kind !== "labels") return readImmediate(reader, kind, { opcode: OP.nop, values: [] });
  for (let count = reader.unsigned(); count >= 0; count--) reader.skipNumber();
}

const NO_NUMBERS = /^(f32|f64|v128|labels|valtypes|catches)$/;
const [ANY_BYTE, NO_BYTE] = [0x100, 0];
/**
 * Most instructions are one byte and a few numbers, which need no decoding to be passed over. By that byte: the opcode,
 * how many numbers follow, and a bound for the next byte. A block's type or a memory's index would pass it.
 */
const [PLAIN_IDS, NUMBER_COUNTS, NEXT_BELOW] = Array.from({ length: 3 }, () => new Uint16Array(256));
for (const { code, id, immediates } of OPCODES.filter((opcode) => opcode.code <= 0xff)) {
  const bounds: Partial<Record<Immediate, number>> = { memarg: HAS_MEMORY_INDEX, blocktype: EMPTY_BLOCK + 1 };
  PLAIN_IDS[code] = id;
  NUMBER_COUNTS[code] = immediates[0] === "memarg" ? 2 : immediates.length;
  NEXT_BELOW[code] = immediates.some((kind) => NO_NUMBERS.test(kind))
    ? NO_BYTE
    : (bounds[immediates[0]] ?? ANY_BYTE);
}

/** Gives the id of its opcode. Much quicker than `readInstruction`. */
export function skipInstruction(reader: Reader): number {
  const { bytes } = reader;
  let at = reader.at + 1;
  const first = bytes[at - 1];
  if (at < bytes.length && bytes[at] < NEXT_BELOW[first]) {
    for (let count = NUMBER_COUNTS[first]; count > 0; count--) while (bytes[at++] >= 128);
    if (at > bytes.length) reader.malformed("unexpected end");
    reader.at = at;
    return PLAIN_IDS[first];
  }
  const opcode = readOpcode(reader);
  for (const kind of opcode.immediates) skipImmediate(reader, kind);
  return opcode.id;
}

/** A constant expression: its bytes, and its instructions without the `end`. */
export interface ConstExpression {
  readonly bytes: Uint8Array;
  readonly instructions: readonly Instruction[];
}

export function readConstExpression(reader: Reader): ConstExpression {
  const instructions: Instruction[] = [];
  const bytes = reader.capture(() => {
    for (let next; (next = readInstruction(reader)).opcode !== OP.end;) instructions.push(next);
  });
  return { bytes, instructions };
}

/** The value of an offset that is a plain constant. */
export function constantOffset({ instructions }: ConstExpression): number | undefined {
  if (instructions.length !== 1) return undefined;
  const [{ opcode, values }] = instructions;
  if (opcode === OP["i32.const"]) return values[0] >>> 0;
  return opcode === OP["i64.const"] ? values[0] : undefined;
}

/** The functions that an element, or the first value of a global or table, refers to. */
export function functionsIn(value: ConstExpression | number | undefined): number[] {
  if (typeof value !== "object") return value === undefined ? [] : [value];
  return value.instructions.flatMap(({ opcode, values }) => (opcode === OP["ref.func"] ? values : []));
}

/** The values of the immediates of one kind, such as the two memories of a copy. */
export function immediatesOfKind({ opcode, values, memarg }: Instruction, kind: Immediate): number[] {
  if (memarg) return kind === "memory" ? [memarg.memory] : [];
  const kinds = opcode.immediates.filter((each) => each !== "flags");
  return values.filter((_, position) => kinds[position] === kind);
}

/** The labels, as depths, to which an instruction can branch. */
export function branchLabels({ opcode, values, catches }: Instruction): readonly number[] {
  if (opcode === OP.br_table) return values;
  if (opcode === OP.br || opcode.flow === "branch") return [values[0]];
  return catches?.map(({ label }) => label) ?? [];
}
