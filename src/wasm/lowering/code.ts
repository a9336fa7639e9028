// Turns the instructions on moved memories into calls. All other code is copied as bytes.
import type { ModuleEditor } from "../editor.js";
import { addressKind, emit, emitAccess, emitConstant, type AddedFunction } from "../emit.js";
import { HAS_MEMORY_INDEX, immediatesOfKind, type Instruction } from "../instruction.js";
import type { WasmModule } from "../module.js";
import { OP, OPCODES, writeOpcode, type Opcode } from "../opcodes/index.js";
import { Reader } from "../reader.js";
import { Relocator } from "../relocate.js";
import type { Code } from "../scan.js";
import { Writer } from "../writer.js";
import { copyFunction, type CopyEnd } from "./copy.js";
import { INCREMENT, incrementAround } from "./increment.js";
import { SideModule, type SideFunction } from "./side-module.js";

/** A body that lacks the indices of the module's own functions, which wait for the number of new imports. */
export interface Draft {
  readonly bytes: Uint8Array;
  /** Pairs of a position in `bytes` and the old index of the function that belongs there. */
  readonly gaps: readonly number[];
}

export function complete({ bytes, gaps }: Draft, editor: ModuleEditor): Uint8Array {
  const out = new Writer(bytes.length + 2 * gaps.length);
  let copied = 0;
  for (let i = 0; i < gaps.length; i += 2) {
    out.range(bytes, copied, (copied = gaps[i])).unsigned(editor.indexOf("function", gaps[i + 1]));
  }
  return out.range(bytes, copied, bytes.length).finish();
}

const AFFECTED = OPCODES.map(({ immediates }) =>
  immediates.find((kind) => kind === "function" || kind === "memarg" || kind === "memory" || kind === "data"),
);
/** Writes a memory index of zero in the one form that engines with one memory accept. */
const canonical = new Relocator({ memory: (index) => index });

export class CodeLowering {
  /** By memory index. */
  readonly sides = new Map<number, SideModule>();
  readonly imports: SideFunction[] = [];
  /** Functions that follow the module's own. */
  readonly copies: AddedFunction[] = [];
  /** The data segments that the main module still reads. */
  readonly segmentsRead = new Set<number>();
  private readonly copyIndices = new Map<string, number>();

  constructor(
    private readonly module: WasmModule,
    private readonly keep: number,
    functions: readonly Code[],
  ) {
    const addImport = (added: SideFunction): number =>
      module.imported.function.length + this.imports.push(added) - 1;
    for (let memory = keep; memory < module.memories.length; memory++) {
      this.sides.set(memory, new SideModule(module, memory, addImport));
    }
    // A `data.drop` must reach every copy of its segment, also one that only later code reads.
    const init = OP["memory.init"];
    for (const code of functions) {
      for (const index of code.indicesOf(init)) {
        const [segment, memory] = code.instruction(index).values;
        this.sides.get(memory)?.instruction(init, segment);
      }
    }
  }

  draft(code: Code): Draft {
    const { body, pcs, opcodeIds } = code;
    const [out, reader] = [new Writer(body.length + 16), new Reader(body)];
    const gaps: number[] = [];
    let copied = 0;
    const replace = (first: number, last = first): void => {
      out.bytes(body.subarray(copied, pcs[first]));
      copied = pcs[last + 1];
    };

    for (let index = 0; index < opcodeIds.length; index++) {
      const kind = AFFECTED[opcodeIds[index]];
      if (!kind) continue;
      const opcode = code.opcode(index);
      reader.at = pcs[index] + 1;
      if (kind === "function") {
        replace(index);
        gaps.push(writeOpcode(out, opcode).length, reader.unsigned());
        continue;
      }
      if (kind === "memarg" && this.keep > 0) {
        if (opcode.code > 0xff) reader.skipNumber();
        if (!(reader.unsigned() & HAS_MEMORY_INDEX)) continue;
      }

      const instruction = code.instruction(index);
      const side = instruction.memarg && this.sides.get(instruction.memarg.memory);
      const increment = side && incrementAround(code, index, instruction);
      if (increment) {
        const amount = index + INCREMENT.amount;
        replace(index + INCREMENT.first, index + INCREMENT.last);
        emitConstant(out, "i32", increment.address);
        out.bytes(body.subarray(pcs[amount], pcs[amount + 1]));
        emit(out, "call", side.increment(increment.kind));
        index += INCREMENT.last;
        continue;
      }
      replace(index);
      if (side) this.callAccess(out, side, instruction);
      else if (!this.lowerBulk(out, gaps, instruction)) {
        canonical.instructions(out, body.subarray(pcs[index], pcs[index + 1]));
      }
    }
    return { bytes: out.bytes(body.subarray(copied)).finish(), gaps };
  }

  private callAccess(out: Writer, side: SideModule, { opcode, memarg, values }: Instruction): void {
    const { memory, align, offset } = memarg!;
    if (offset > 0n) emitConstant(out, addressKind(this.module.memories[memory]), offset);
    emit(out, "call", side.access({ opcode, memory, align, lane: values[0] }, offset > 0n));
  }

  /** Returns false if the instruction itself is still needed. */
  private lowerBulk(out: Writer, gaps: number[], instruction: Instruction): boolean {
    const { opcode } = instruction;
    const [segment]: (number | undefined)[] = immediatesOfKind(instruction, "data");
    const [memory, source = memory] = immediatesOfKind(instruction, "memory");
    const side = this.sides.get(memory);
    if (opcode === OP["data.drop"]) {
      for (const holder of this.sides.values()) {
        if (holder.holds(segment!)) emit(out, "call", holder.instruction(opcode, segment));
      }
      return false;
    }
    if (!side && !this.sides.has(source)) {
      if (segment !== undefined) this.segmentsRead.add(segment);
      return false;
    }
    if (side && source === memory) emit(out, "call", side.instruction(opcode, segment));
    else gaps.push(writeOpcode(out, OP.call).length, this.copyIndex(memory, source));
    return true;
  }

  private copyIndex(target: number, source: number): number {
    const key = `${target} ${source}`;
    if (!this.copyIndices.has(key)) {
      this.copyIndices.set(key, this.module.functions.length + this.copies.length);
      this.copies.push(copyFunction(this.copyEnd(target), this.copyEnd(source)));
    }
    return this.copyIndices.get(key)!;
  }

  private copyEnd(memory: number): CopyEnd {
    const side = this.sides.get(memory);
    const perform = (out: Writer, opcode: Opcode): void => {
      const access = opcode.bytes ? { opcode, memory, align: 0 } : undefined;
      if (side) emit(out, "call", access ? side.access(access, false) : side.instruction(opcode));
      else if (access) emitAccess(out, access);
      else emit(out, opcode.name, memory);
    };
    return { kind: addressKind(this.module.memories[memory]), perform };
  }
}
