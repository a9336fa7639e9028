// A function's code in the text format, an instruction to a line.
import type { CatchClause, Instruction, MemArg } from "./instruction.js";
import type { WasmModule } from "./module.js";
import { OP, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";
import { refType, type BlockType, type ValType } from "./types.js";
import { littleEndian } from "./reader.js";

export interface DisassembledLine {
  readonly pc: number;
  /** The constructs around it. One's own `else` and `end` stand at the depth of its start. */
  readonly depth: number;
  readonly text: string;
}

/** From the code of `noexn` downwards. */
const HEAP_NAMES = "noexn nofunc noextern none func extern any eq i31 struct array exn".split(" ");
const FIRST_HEAP = -0x0c;
const CATCH_KINDS = ["catch", "catch_ref", "catch_all", "catch_all_ref"];
const PLAIN_NAME = /^[\w!#$%&'*+\-./:<=>?@\\^`|~]+$/;
const FLOATS = { f32: { size: 4, fractionBits: 23n }, f64: { size: 8, fractionBits: 52n } };
/** The digits that tell any two 32-bit floats apart. */
const F32_DIGITS = 9;

const heapText = (heap: number): string => HEAP_NAMES[FIRST_HEAP - heap] ?? String(heap);

export function typeText(type: ValType): string {
  if (type.kind !== "ref") return type.kind;
  const heap = heapText(type.heap);
  if (type.nullable && type.heap < 0) return `${heap.replace(/^no(ne)?/, "null")}ref`;
  return `(ref ${type.nullable ? "null " : ""}${heap})`;
}

const resultText = (types: readonly ValType[]): string => `(result ${types.map(typeText).join(" ")})`;

function blockTypeText(type: BlockType): string[] {
  if (type === undefined) return [];
  return [typeof type === "number" ? `(type ${type})` : resultText([type])];
}

function catchText({ kind, tag, label }: CatchClause): string {
  return `(${CATCH_KINDS[kind]} ${tag === undefined ? "" : `${tag} `}${label})`;
}

function functionText({ names, imported }: WasmModule, fid: number): string {
  const source = imported.function[fid];
  const name = names.functions.get(fid) ?? (source && `${source.module}.${source.name}`);
  if (!name) return String(fid);
  if (PLAIN_NAME.test(name)) return `$${name}`;
  const escape = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  return `$"${name.replace(/["\\]/g, "\\$&").replace(/[\p{Cc}\p{Cf}]/gu, escape)}"`;
}

function memargText({ name, bytes }: Opcode, { memory, offset, align }: MemArg): string[] {
  // Waits and notifications have no size in the opcode table.
  const natural = bytes ?? (name.endsWith("64") ? 8 : 4);
  return [
    ...(memory > 0 ? [String(memory)] : []),
    ...(offset > 0n ? [`offset=${offset}`] : []),
    ...(2 ** align === natural ? [] : [`align=${2 ** align}`]),
  ];
}

/** The shortest decimal that reads back as the same bits. */
function floatText(kind: keyof typeof FLOATS, value: number, encoded: Uint8Array): string {
  const { size, fractionBits } = FLOATS[kind];
  const sign = encoded[size] & 0x80 ? "-" : "";
  const magnitude = Math.abs(value);
  if (magnitude === Infinity) return `${sign}inf`;
  if (Number.isNaN(value)) {
    const payload = BigInt.asUintN(Number(fractionBits), littleEndian(encoded.subarray(1)));
    return `${sign}nan${payload === 1n << (fractionBits - 1n) ? "" : `:0x${payload.toString(16)}`}`;
  }
  for (let digits = 1; kind === "f32" && digits <= F32_DIGITS; digits++) {
    const rounded = Number(magnitude.toPrecision(digits));
    if (Math.fround(rounded) === magnitude) return sign + rounded;
  }
  return sign + magnitude;
}

function vectorText(bytes: Uint8Array): string[] {
  const lane = (at: number): string =>
    `0x${littleEndian(bytes.subarray(at, at + 4))
      .toString(16)
      .padStart(8, "0")}`;
  return ["i32x4", ...[0, 4, 8, 12].map(lane)];
}

/** `encoded` is the whole instruction, for what `Instruction` does not keep. */
function immediatesText(
  module: WasmModule,
  instruction: Instruction,
  encoded: Uint8Array,
): (string | number)[] {
  const { opcode, values, memarg, wide, blockType, catches = [], types = [] } = instruction;
  const [first, second] = opcode.immediates;
  const unlessZero = (indices: number[]): number[] => (indices.some((index) => index > 0) ? indices : []);
  switch (first) {
    case "memarg":
      return [...memargText(opcode, memarg!), ...values];
    case "function":
      return [functionText(module, values[0])];
    case "blocktype":
      return [...blockTypeText(blockType), ...catches.map(catchText)];
    case "valtypes":
      return [resultText(types)];
    case "i64":
      return [String(wide)];
    case "f32":
    case "f64":
      return [floatText(first, values[0], encoded)];
    case "v128":
      return opcode === OP["v128.const"] ? vectorText(encoded.subarray(-16)) : [...encoded.subarray(-16)];
    case "heaptype":
      if (opcode === OP["ref.null"]) return [heapText(values[0])];
      return [typeText(refType(values[0], opcode.name.endsWith("_null")))];
    case "flags": {
      if (!second) return [];
      const flags = encoded[encoded.findIndex((byte) => byte < 0x80) + 1];
      const [label, ...heaps] = values;
      return [label, ...heaps.map((heap, bit) => typeText(refType(heap, Boolean(flags & (1 << bit)))))];
    }
    case "memory":
      return unlessZero(values);
  }
  if (second !== "table" && second !== "memory") return values;
  if (first === "table") return unlessZero(values);
  // The text format names the table or memory first, the binary format last.
  return [...unlessZero([values[1]]), first === "type" ? `(type ${values[0]})` : values[0]];
}

/** One line for each instruction, the function's last `end` included. */
export function disassemble(code: Code): DisassembledLine[] {
  let open = 0;
  return Array.from({ length: code.length }, (_, index) => {
    const instruction = code.instruction(index);
    const { flow, mnemonic } = instruction.opcode;
    const depth = flow === "arm" || flow === "close" ? Math.max(0, open - 1) : open;
    open = flow === "open" || flow === "arm" ? depth + 1 : depth;
    const pc = code.pcs[index];
    const immediates = immediatesText(code.module, instruction, code.body.subarray(pc, code.pcs[index + 1]));
    return { pc, depth, text: [mnemonic, ...immediates].join(" ") };
  });
}
