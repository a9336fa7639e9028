// Tells the module's own calls from the host's. If the host can hold a reference to a function, no trampoline can stand
// in front of it. So a caller in the module writes a call record, a global that says whom it calls, and the callee
// clears it. If it is still set after the call, the callee was a host function, or the call trapped.
import { addGlobal, type Access } from "../../codegen/access.js";
import type { Environment } from "../../codegen/environment.js";
import type { Assembler, Ops } from "../../ir/assembler.js";
import { tableSize } from "../../ir/stand-ins.js";
import { IR_TYPE } from "../../ir/types.js";
import {
  constantOffset,
  functionsIn,
  immediatesOfKind,
  type Instruction,
} from "../../../wasm/instruction.js";
import { funcTypeAt, type WasmModule } from "../../../wasm/module.js";
import { OP } from "../../../wasm/opcodes/index.js";
import { describeFuncType } from "../../../wasm/types.js";
import { initialSlots } from "../../../wasm/table-slots.js";
import { entryOf } from "../../../state/grouping.js";
import type { Code } from "../../../wasm/scan.js";
import { highBits } from "../../codegen/scalars.js";
import { isFunctionReference, type BoundaryPlan } from "./plan.js";

// From its highest bits, a call record holds the callee's shape in 24 bits, the way of the call in 8, and the slot or
// the fid in 32.
const [SHAPE_SHIFT, WAY_SHIFT] = [40n, 32n];
/** The ways of `call_ref` and of a direct call. A lower way is the index of a table. */
const [BY_REFERENCE, BY_INDEX] = [254, 255];

/** If a call was recorded at this depth or more and its callee never started, the stack has overflowed. */
const OVERFLOW_DEPTH = 256;

const TABLE_WRITES = [OP["table.set"], OP["table.fill"], OP["table.copy"], OP["table.init"]];

const recordOf = (shape: number, way: number, slot = 0): bigint =>
  (BigInt(shape) << SHAPE_SHIFT) | (BigInt(Math.min(way, BY_INDEX)) << WAY_SHIFT) | BigInt(slot);

export class CallRecords {
  readonly record: Access;
  private readonly asm: Assembler;
  private readonly module: WasmModule;
  private readonly shapes = new Map<string, number>();
  /** For each function, the call records of the table slots that hold it initially. */
  private readonly expected = new Map<number, Ops[]>();

  constructor(
    private readonly environment: Environment,
    private readonly plan: BoundaryPlan,
  ) {
    [this.asm, this.module] = [environment.asm, plan.app.module];
    this.record = addGlobal(environment.ir, IR_TYPE.i64);
    this.listSlots();
  }

  /**
   * The shape of a function type: a number from 1 that it shares with all types through which such a function can be
   * called.
   */
  shapeOf(type: number): number {
    const text = describeFuncType(funcTypeAt(this.module, type));
    return entryOf(this.shapes, text, () => this.shapes.size + 1);
  }

  private listSlots(): void {
    const { asm, module, expected } = this;
    for (const { table, offset, items } of module.elements) {
      if (!offset || table >= BY_REFERENCE) continue;
      const start = constantOffset(offset);
      const [{ opcode, values }, ...rest] = offset.instructions;
      // Modules that are linked at run time get their place in the table from a global.
      const isBased = opcode === OP["global.get"] && rest.length === 0;
      if (start === undefined && !isBased) continue;
      const widen = module.tables[table].limits.wide ? [] : asm.op("i64.extend_u");
      const base = isBased
        ? [asm.globalGet(this.environment.ir.global(values[0]).name), widen, asm.op("i64.add")]
        : [];
      items.forEach((item, at) => {
        for (const fid of functionsIn(item)) {
          const record = recordOf(this.shapeOf(module.functions[fid]), table, (start ?? 0) + at);
          entryOf(expected, fid, () => []).push([asm.i64(record), base]);
        }
      });
    }
  }

  get clear(): Ops {
    return [this.asm.i64(0n), this.record.set!];
  }

  leaveFor(fid: number): Ops {
    return this.plan.shared.has(fid) ? [this.asm.i64(recordOf(0, BY_INDEX, fid)), this.record.set!] : [];
  }

  /** The record of an indirect call. `callee` gives the slot, or whether the reference is not null, as an `i64`. */
  forIndirect({ opcode, values: [type, table] }: Instruction, callee: Ops): Ops {
    const { asm } = this;
    const recordFor = (way: number): Ops => asm.i64(recordOf(this.shapeOf(type), way));
    if (!opcode.immediates.includes("table")) return [callee, recordFor(BY_REFERENCE), asm.op("i64.mul")];
    const narrow = this.module.tables[table].limits.wide ? [asm.op("i32.wrap"), asm.op("i64.extend_u")] : [];
    return [callee, narrow, recordFor(Math.min(table, BY_REFERENCE)), asm.op("i64.or")];
  }

  /**
   * At a function's entry: runs `otherwise` unless the call record is known to name this function, and then clears the
   * record.
   */
  takeAt(fid: number, otherwise: Ops): Ops {
    const { asm } = this;
    const callRecords = [...(this.expected.get(fid) ?? []), asm.i64(recordOf(0, BY_INDEX, fid))];
    const checks = callRecords.map((record) => [
      this.record.get,
      record,
      asm.op("i64.eq"),
      asm.if(asm.br("recorded")),
    ]);
    return [asm.block("recorded", [checks, otherwise]), this.clear];
  }

  /** 0 unless the record is that of an indirect call. */
  shapeIn(record: Ops): Ops {
    return highBits(this.asm, record, SHAPE_SHIFT);
  }

  private writtenTables(): Set<number> {
    const writtenBy = (code: Code): number[] =>
      code.indicesOf(...TABLE_WRITES).flatMap((index) => immediatesOfKind(code.instruction(index), "table"));
    return new Set(this.plan.app.functions.flatMap(writtenBy));
  }

  /**
   * Whether the recorded call must have trapped, judging by the initial contents of the table: the type is wrong, or
   * the stack has overflowed.
   */
  private failsAsFilled(fids: readonly number[], record: Ops, depth: Ops): Ops {
    const { asm, module } = this;
    const { stateImage, linker } = this.environment;
    const shapes = Uint32Array.from(fids, (fid) => (fid < 0 ? 0 : this.shapeOf(module.functions[fid])));
    const slot = [record, asm.op("i32.wrap")];
    const address = stateImage.blob(new Uint8Array(shapes.buffer));
    const held = [slot, asm.i32(4), asm.op("i32.mul"), asm.load(linker.coreMemory, "i32", address)];
    const isMismatch = [held, this.shapeIn(record), asm.op("i32.ne")];
    const isOverflow = [depth, asm.i32(OVERFLOW_DEPTH), asm.op("i32.ge_u")];
    const ifHeld = asm.if([isMismatch, isOverflow, asm.op("i32.or"), asm.return]);
    return [slot, asm.i32(fids.length), asm.op("i32.lt_u"), asm.if([held, ifHeld])];
  }

  /**
   * Adds the function that tells whether a recorded call has trapped before its callee started. `depth` is that of the
   * caller.
   */
  addTrapTest(depth: Ops): Ops {
    const { asm, module } = this;
    const { ir, linker } = this.environment;
    const fn = ir.addFunction("whamm:trapped", { params: [IR_TYPE.i64], results: [IR_TYPE.i32] });
    const record = asm.get(0);
    const way = [highBits(asm, record, WAY_SHIFT), asm.i32(255), asm.op("i32.and")];
    const [filled, written] = [initialSlots(module), this.writtenTables()];
    const tests = module.tables.slice(0, BY_REFERENCE).map(({ type, limits: { wide } }, table): Ops => {
      if (!isFunctionReference(module, type)) return [];
      const slot = [record, asm.op("i32.wrap"), wide ? asm.op("i64.extend_u") : []];
      const trapped = asm.if([asm.i32(1), asm.return]);
      const isKnown = linker.plan.hasCore && !written.has(table) && filled[table].length > 0;
      const checks = [
        [slot, tableSize(ir, table), asm.op(wide ? "i64.ge_u" : "i32.ge_u"), trapped],
        [slot, asm.tableGet(table), asm.isNull(), trapped],
        isKnown ? this.failsAsFilled(filled[table], record, depth) : [],
      ];
      return [way, asm.i32(table), asm.op("i32.eq"), asm.if(checks)];
    });
    return asm.call(fn.define([tests, asm.i32(0)]));
  }
}
