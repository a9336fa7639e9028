import type { Reader } from "../reader.js";
import type { Writer } from "../writer.js";
import { ATOMIC } from "./atomic.js";
import { CONTROL } from "./control.js";
import { NUMERIC } from "./numeric.js";
import { REFERENCE } from "./reference.js";
import { SLOW_OPERATIONS, USUAL_COSTS, type Immediate, type OpcodeRow, type StackType } from "./row.js";
import { SIMD } from "./simd.js";
import { STORAGE } from "./storage.js";

export interface Opcode extends OpcodeRow {
  /** The position in `OPCODES`. */
  readonly id: number;
  readonly mnemonic: string;
  /** It only gives the code its shape, and compiles to nothing. */
  readonly isStructure: boolean;
  readonly cost: number;
  readonly immediates: readonly Immediate[];
  readonly operands: readonly StackType[];
  readonly results: readonly StackType[];
}

const isStructure = ({ name, flow }: OpcodeRow): boolean =>
  name === "nop" || (flow === "open" && name !== "if") || flow === "arm" || flow === "close";

function costOf(row: OpcodeRow): number {
  if (isStructure(row)) return 0;
  return row.cost ?? SLOW_OPERATIONS.find(([name]) => name.test(row.name))?.[1] ?? USUAL_COSTS[row.category];
}

export const OPCODES: readonly Opcode[] = [CONTROL, STORAGE, NUMERIC, REFERENCE, SIMD, ATOMIC]
  .flat(2)
  .sort((left, right) => left.code - right.code)
  // Spelt out so that all rows share one hidden class: the scan reads them millions of times.
  .map((row, id) => ({
    id,
    code: row.code,
    name: row.name,
    mnemonic: row.mnemonic ?? row.name,
    category: row.category,
    isStructure: isStructure(row),
    cost: costOf(row),
    immediates: row.immediates ?? [],
    operands: row.operands ?? [],
    results: row.results ?? [],
    takes: row.takes,
    flow: row.flow,
    bytes: row.bytes,
    writes: row.writes,
    feature: row.feature,
  }));

/** Opcodes by event name: `OP.br_if`, `OP["i32.const"]`. */
export const OP: Readonly<Record<string, Opcode>> = Object.fromEntries(OPCODES.map((row) => [row.name, row]));

const FIRST_PREFIX = 0xfb;
const BY_CODE = new Map(OPCODES.map((row) => [row.code, row]));
const BY_BYTE = Array.from({ length: FIRST_PREFIX }, (_, byte) => BY_CODE.get(byte));

export function readOpcode(reader: Reader): Opcode {
  const byte = reader.byte();
  const code = byte < FIRST_PREFIX ? byte : byte * 0x10000 + reader.unsigned();
  const opcode = byte < FIRST_PREFIX ? BY_BYTE[byte] : BY_CODE.get(code);
  return opcode ?? reader.malformed(`opcode 0x${code.toString(16)} is not part of WebAssembly 3.0`);
}

export function writeOpcode(out: Writer, { code }: Opcode): Writer {
  return code < FIRST_PREFIX ? out.byte(code) : out.byte(code >> 16).unsigned(code & 0xffff);
}
