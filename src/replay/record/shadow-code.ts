// Rewrites a function so that its stores reach the shadows too, and its loads are compared with them.
import type { RareBranches } from "../../wasm/branch-hints.js";
import { PAGE_SIZE, readLocalGroups } from "../../wasm/entries.js";
import { immediatesOfKind, type Instruction } from "../../wasm/instruction.js";
import { addressKind, emit, emitAccess, emitConstant, open } from "../../wasm/emit.js";
import { OP, OPCODES, type Opcode } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import type { Code } from "../../wasm/scan.js";
import { VAL, writeValType } from "../../wasm/types.js";
import { encode, Writer } from "../../wasm/writer.js";
import { MOST_PAGES, SKEW, type Shadow } from "./shadow.js";

type Kind = keyof typeof VAL;

const BULK = ["memory.fill", "memory.init", "memory.copy", "memory.grow"].map((name) => OP[name]);
const AFFECTED = OPCODES.map((opcode) => opcode.bytes !== undefined || BULK.includes(opcode));
/** By size: a load of just those bytes, and its type. Floats are compared as bits. */
const RAW_LOADS: Readonly<Record<number, readonly [string, Kind]>> = {
  1: ["i32.load8_u", "i32"],
  2: ["i32.load16_u", "i32"],
  4: ["i32.load", "i32"],
  8: ["i64.load", "i64"],
  16: ["v128.load", "v128"],
};
const BITS_OF: Readonly<Record<string, string>> = { f32: "i32.reinterpret_f32", f64: "i64.reinterpret_f64" };

export interface ShadowedFunction extends RareBranches {
  readonly body: Uint8Array;
}

class FunctionShadowing {
  private readonly out: Writer;
  /** The added locals, by their type and the place of the operand that they hold. */
  private readonly locals = new Map<string, readonly [index: number, Kind]>();
  /** Where in `out` each test for a mismatch is. */
  private readonly mismatches: number[] = [];

  constructor(
    private readonly code: Code,
    private readonly shadows: ReadonlyMap<number, Shadow>,
  ) {
    this.out = new Writer(2 * code.body.length);
  }

  private local(kind: Kind, place: number): number {
    const key = `${kind} ${place}`;
    if (!this.locals.has(key)) this.locals.set(key, [this.code.localCount + this.locals.size, kind]);
    return this.locals.get(key)![0];
  }

  /** Takes the operands off the stack, and gives their locals. */
  private save(kinds: readonly Kind[]): number[] {
    const locals = kinds.map((kind, place) => this.local(kind, place));
    for (const local of locals.toReversed()) emit(this.out, "local.set", local);
    return locals;
  }

  private get(...locals: number[]): void {
    for (const local of locals) emit(this.out, "local.get", local);
  }

  private access(opcode: Opcode, memory: number, offset: number, align = 0, lane?: number): void {
    emitAccess(this.out, { opcode, memory, align, lane }, offset);
  }

  /** Takes a value from the memory, and compares it with what `load` finds in the shadow. */
  private compare(load: Opcode, kind: Kind, shadow: Shadow, address: number, offset: number): void {
    const { out } = this;
    this.get(address);
    this.access(load, shadow.copy, offset + SKEW);
    for (const name of kind === "v128" ? ["v128.xor", "v128.any_true"] : [`${kind}.ne`]) emit(out, name);
    this.mismatches.push(out.length);
    open(out, "if");
    this.get(address);
    emitConstant(out, shadow.kind, offset);
    emit(out, "call", shadow.mismatch);
    emit(out, "end");
  }

  /** The common case, with one load from each memory. */
  private plainLoad(opcode: Opcode, original: Uint8Array, shadow: Shadow, offset: number): void {
    const kind = opcode.results[0] as Kind;
    const [address, value] = [this.local(shadow.kind, 0), this.local(kind, 1)];
    emit(this.out, "local.tee", address);
    emit(this.out.bytes(original), "local.tee", value);
    const isFloat = kind in BITS_OF;
    const [load, compared] = isFloat ? RAW_LOADS[opcode.bytes!] : [opcode.name, kind];
    if (isFloat) emit(this.out, BITS_OF[kind]);
    this.compare(OP[load], compared, shadow, address, offset);
    this.get(value);
  }

  private memoryAccess({ opcode, memarg, values }: Instruction, original: Uint8Array, shadow: Shadow): void {
    const offset = Number(memarg!.offset);
    if (opcode.category === "load" && opcode.results[0] !== "v128")
      return this.plainLoad(opcode, original, shadow, offset);
    const operands = this.save([shadow.kind, ...(opcode.operands.slice(1) as Kind[])]);
    const reads = opcode.results.length > 0;
    if (reads) {
      const [raw, kind] = RAW_LOADS[opcode.bytes!];
      this.get(operands[0]);
      this.access(OP[raw], shadow.memory, offset);
      this.compare(OP[raw], kind, shadow, operands[0], offset);
    }
    this.get(...operands);
    this.out.bytes(original);
    if (!opcode.writes) return;
    this.get(...operands);
    this.access(opcode, shadow.copy, offset + SKEW, memarg!.align, values[0]);
    if (reads) emit(this.out, "drop");
  }

  private skewed(local: number, shadow: Shadow | undefined): void {
    this.get(local);
    if (!shadow) return;
    emitConstant(this.out, shadow.kind, SKEW);
    emit(this.out, `${shadow.kind}.add`);
  }

  private widened(local: number, kind: Kind): void {
    this.get(local);
    if (kind === "i32") emit(this.out, "i64.extend_i32_u");
  }

  private copy([to, from]: readonly number[], original: Uint8Array): void {
    const [target, source] = [this.shadows.get(to), this.shadows.get(from)];
    const [toKind, fromKind] = [to, from].map((memory) => addressKind(this.code.module.memories[memory]));
    const lengthKind = toKind === fromKind ? toKind : "i32";
    const [destination, origin, length] = this.save([toKind, fromKind, lengthKind]);
    if (source) {
      this.widened(origin, fromKind);
      this.widened(origin, fromKind);
      this.widened(length, lengthKind);
      emit(this.out, "i64.add");
      emit(this.out, "call", source.compare);
    }
    this.get(destination, origin, length);
    this.out.bytes(original);
    if (!target) return;
    this.skewed(destination, target);
    this.skewed(origin, source);
    this.get(length);
    emit(this.out, "memory.copy", target.copy, source?.copy ?? from);
  }

  private fill({ opcode, values }: Instruction, original: Uint8Array, shadow: Shadow): void {
    const isInit = opcode === OP["memory.init"];
    const [destination, ...others] = this.save([shadow.kind, "i32", isInit ? "i32" : shadow.kind]);
    this.get(destination, ...others);
    this.out.bytes(original);
    this.skewed(destination, shadow);
    this.get(...others);
    emit(this.out, opcode.name, ...(isInit ? [values[0]] : []), shadow.copy);
  }

  private instruction(instruction: Instruction, original: Uint8Array): void {
    const { opcode, memarg } = instruction;
    const memories = immediatesOfKind(instruction, "memory");
    const shadow = this.shadows.get(memories[0]);
    // Adding `SKEW` to such an offset would overflow it.
    const isBeyond = memarg && shadow && Number(memarg.offset) + SKEW >= MOST_PAGES[shadow.kind] * PAGE_SIZE;
    if (opcode === OP["memory.copy"] && memories.some((memory) => this.shadows.has(memory)))
      this.copy(memories, original);
    else if (!shadow || isBeyond) this.out.bytes(original);
    else if (memarg) this.memoryAccess(instruction, original, shadow);
    else if (opcode === OP["memory.grow"]) emit(this.out, "call", shadow.grow);
    else this.fill(instruction, original, shadow);
  }

  rewrite(): ShadowedFunction {
    const { body, pcs, opcodeIds } = this.code;
    let copied = pcs[0];
    for (let index = 0; index < opcodeIds.length; index++) {
      if (!AFFECTED[opcodeIds[index]]) continue;
      this.out.bytes(body.subarray(copied, pcs[index]));
      copied = pcs[index + 1];
      this.instruction(this.code.instruction(index), body.subarray(pcs[index], copied));
    }
    this.out.bytes(body.subarray(copied));
    const added = [...this.locals.values()].map(([, kind]) => ({ count: 1, type: VAL[kind] }));
    const groups = [...readLocalGroups(new Reader(body)), ...added];
    const head = encode((out) =>
      out.vector(groups, ({ count, type }) => writeValType(out.unsigned(count), type)),
    );
    return {
      fid: this.code.fid,
      body: encode((out) => out.bytes(head).bytes(this.out.finish())),
      pcs: this.mismatches.map((at) => head.length + at),
    };
  }
}

export const shadowed = (code: Code, shadows: ReadonlyMap<number, Shadow>): ShadowedFunction =>
  new FunctionShadowing(code, shadows).rewrite();
