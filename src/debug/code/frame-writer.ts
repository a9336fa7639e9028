// The code by which a function hands its frame to the debugger, or takes it back.
import { emit, emitConstant, open } from "../../wasm/emit.js";
import { OP } from "../../wasm/opcodes/index.js";
import { writeBlockType, writeValType, VAL, type NumberKind, type ValType } from "../../wasm/types.js";
import { Writer } from "../../wasm/writer.js";
import { dropped, entriesOf, type Layout, type Stack } from "./layout.js";
import { BIRTH, SITE_KINDS, type Support } from "./support.js";

/** The blocks that `begin` opens: the way out to the debugger, and the function's own label. */
const OUTER_BLOCKS = 2;
const CATCH_TAG = 0;
const ZERO_BYTES = { i32: [0], i64: [0], f32: Array(4).fill(0), f64: Array(8).fill(0) };

/** A local that cannot be null could not be read on the way out, since it may not have been set. */
const nullable = (type: ValType): ValType => (type.kind === "ref" ? { ...type, nullable: true } : type);

export class FrameWriter {
  readonly out: Writer;
  /** The blocks that are open in the output. */
  depth = OUTER_BLOCKS;
  /** How many operands, from the bottom, have a copy in their slot. */
  saved = 0;
  private readonly types: readonly ValType[];
  private readonly siteLocal: number;
  private readonly roomLocal: number;
  /** Absent where the debugger can tell the birth by itself. */
  private readonly birthLocal?: number;
  private readonly hasCalls: boolean;

  constructor(
    private readonly support: Support,
    private readonly layout: Layout,
    private readonly isResumed: boolean,
  ) {
    const { code, locals, slots } = layout;
    this.out = new Writer(3 * code.body.length);
    this.types = [...locals, ...slots];
    [this.siteLocal, this.roomLocal] = [this.types.length, this.types.length + 1];
    this.hasCalls = code.contains(({ flow }) => flow === "call");
    const declared = [...this.types.slice(isResumed ? 0 : code.type.params.length), VAL.i32, VAL.i32];
    if (!isResumed && (this.hasCalls || code.contains((opcode) => opcode === OP.loop))) {
      this.birthLocal = this.roomLocal + 1;
      declared.push(VAL.i64);
    }
    this.out.vector(declared, (type) => writeValType(this.out.byte(1), nullable(type)));
  }

  /** Gives the value on the stack back the type of the local that it came from. */
  narrow(local: number): void {
    const type = this.types[local];
    if (type.kind === "ref" && !type.nullable) emit(this.out, "ref.as_non_null");
  }

  private localOf({ slot }: Stack): number {
    return this.layout.locals.length + slot;
  }

  load(entry: Stack): void {
    emit(this.out, "local.get", this.localOf(entry));
    this.narrow(this.localOf(entry));
  }

  /** Copies the operands to their slots, unless the lowest `needed` are there already. */
  save(stack: Stack, needed = stack.height): void {
    if (this.saved >= needed) return;
    const entries = entriesOf(stack, this.saved);
    for (const entry of entries.toReversed()) emit(this.out, "local.set", this.localOf(entry));
    for (const entry of entries) this.load(entry);
    this.saved = stack.height;
  }

  /**
   * Zeroes the slots of the operands that an instruction has taken. Every way out reads every slot, so a stale copy
   * would keep a register busy.
   */
  release(stack: Stack, kept: number): void {
    for (const entry of entriesOf(dropped(stack, Math.max(0, stack.height - this.saved)), kept)) {
      const { kind } = entry.type;
      if (!(kind in ZERO_BYTES)) continue;
      emit(this.out, `${kind}.const`, ...ZERO_BYTES[kind as NumberKind]);
      emit(this.out, "local.set", this.localOf(entry));
    }
  }

  /** Takes the locals and the operands from the debugger. The operands stay in their slots. */
  restore(stack: Stack): void {
    const locals = [...this.layout.locals.keys(), ...entriesOf(stack).map((entry) => this.localOf(entry))];
    for (const local of locals) {
      this.support.transfer.get(this.out, this.types[local]);
      emit(this.out, "local.set", local);
    }
    this.saved = stack.height;
  }

  mark(index: number, kind: number): void {
    emitConstant(this.out, "i32", index * SITE_KINDS + kind);
    emit(this.out, "local.set", this.siteLocal);
  }

  /** The operands must have been saved. */
  escape(index: number, kind: number, extraDepth = 0): void {
    this.mark(index, kind);
    emit(this.out, "br", this.depth + extraDepth - 1);
  }

  escapeIf(index: number, kind: number, confirm?: () => void): void {
    const { out } = this;
    open(out, "if");
    if (confirm) {
      confirm();
      open(out, "if");
    }
    this.escape(index, kind, confirm ? 2 : 1);
    if (confirm) emit(out, "end");
    emit(out, "end");
  }

  /** Ahead of the frame's tick. */
  noteBirth(): void {
    const { out, birthLocal } = this;
    if (birthLocal !== undefined)
      emit(out.bytes(this.support.snippets.timeAfterTick), "local.set", birthLocal);
  }

  /** Leaves the condition that this frame does not fit on the stack. */
  takeRoom(): void {
    const { out } = this;
    emit(out, "global.get", this.support.globals.room);
    emit(out, "local.tee", this.roomLocal);
    emitConstant(out, "i32", this.layout.frameSize);
    emit(out, "i32.lt_s");
  }

  /** With no room, the callee stops at its first instruction. */
  giveRoom(room: "none" | "rest" | "all"): void {
    const { out } = this;
    if (room === "none") emitConstant(out, "i32", 0);
    else emit(out, "local.get", this.roomLocal);
    if (room === "rest") {
      emitConstant(out, "i32", this.layout.frameSize);
      emit(out, "i32.sub");
    }
    emit(out, "global.set", this.support.globals.room);
  }

  begin(): void {
    const { out, support, hasCalls } = this;
    open(out, "block");
    emit(out, !hasCalls ? "block" : support.usesTryTable ? "try_table" : "try");
    writeBlockType(out, support.additions.blockType(this.layout.code.type.results));
    if (hasCalls && support.usesTryTable) out.byte(1).byte(CATCH_TAG).unsigned(support.unwinding).byte(0);
  }

  finish(): Uint8Array {
    const { out, support } = this;
    if (this.hasCalls && !support.usesTryTable) {
      emit(out, "catch", support.unwinding);
      emit(out, "br", 1);
    }
    for (const name of ["end", "return", "end"]) emit(out, name);
    this.types.forEach((type, local) => {
      emit(out, "local.get", local);
      support.transfer.put(out, type);
    });
    emitConstant(out, "i32", this.layout.code.fid);
    emit(out, "local.get", this.siteLocal);
    if (this.birthLocal !== undefined) emit(out, "local.get", this.birthLocal);
    else emitConstant(out, "i64", this.isResumed ? BIRTH.resumed : BIRTH.now);
    emit(out, "call", support.routines.leave);
    emit(out, "unreachable");
    emit(out, "end");
    return out.finish();
  }
}
