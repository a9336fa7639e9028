// Writes a version of a function that can hand its frame to the debugger, and may start in its middle.
// The debugger does all throwing and catching, so a `try` is only a block here.
import { emit, emitConstant, open } from "../../wasm/emit.js";
import { OP, type Opcode } from "../../wasm/opcodes/index.js";
import { Relocator } from "../../wasm/relocate.js";
import { writeBlockType, type BlockType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import { FrameWriter } from "./frame-writer.js";
import { GUARDS } from "./guards.js";
import { dropped, entriesOf, type Construct, type Layout } from "./layout.js";
import { namesSegment, SITE, type Support } from "./support.js";

export interface Version {
  /** The instruction at which it takes over a frame. Without one, it is called as the function is. */
  readonly resumesAt?: number;
  /** It is not asked about the instruction at which the version resumes. */
  readonly stopsAt?: (index: number) => boolean;
  /** Whether a callee stops at its first instruction. */
  readonly entersCalls?: boolean;
  /** Whether the instruction at which it resumes runs even if it traps. */
  readonly isUnguarded?: boolean;
  /** A call in a loop makes the engine spill registers, even if it is never made. So by default there is none. */
  readonly asksAboutWrites?: boolean;
  /** Whether it passes each call on to its stand-in, while it has one. */
  readonly hasStandIn?: boolean;
}

interface Label {
  readonly construct: Construct;
  /** The depth of the output outside it. */
  readonly depth: number;
  /** `rest` is what remains of the turn of a loop that the version resumes in. The `whole` loop follows it. */
  readonly form: "block" | "if" | "loop" | "rest" | "whole";
  /** Whether a branch leads to it, or else the end of an `if`'s first arm. */
  isTarget?: boolean;
}

class Translator {
  private readonly frame: FrameWriter;
  private readonly out: Writer;
  private readonly labels: Label[] = [];
  private readonly relocator = new Relocator({
    label: (relative) => {
      const label = this.labels[this.labels.length - 1 - relative];
      label.isTarget = true;
      return this.frame.depth - 1 - label.depth;
    },
  });
  private isLive = true;

  constructor(
    private readonly support: Support,
    private readonly layout: Layout,
    private readonly version: Version,
  ) {
    this.frame = new FrameWriter(support, layout, version.resumesAt !== undefined);
    this.out = this.frame.out;
  }

  private open(name: string, type: BlockType): number {
    emit(this.out, name);
    writeBlockType(this.out, type);
    return this.frame.depth++;
  }

  private end(): void {
    emit(this.out, "end");
    this.frame.depth--;
  }

  private passToStandIn(): void {
    const { out, support } = this;
    const { fid, type, module } = this.layout.code;
    emit(out, "global.get", support.globals.standIns[fid >> 5]);
    emitConstant(out, "i32", 1 << fid);
    emit(out, "i32.and");
    open(out, "if");
    type.params.forEach((_, param) => emit(out, "local.get", param));
    emitConstant(out, "i32", support.additions.standInSlot(fid));
    const call = support.app.features.has("tail-call") ? "return_call_indirect" : "call_indirect";
    emit(out, call, module.functions[fid], support.additions.table);
    emit(out, "return");
    emit(out, "end");
  }

  private poll(index: number): void {
    const { out, frame } = this;
    const { snippets, routines } = this.support;
    if (!this.support.ticksAt(this.layout.code.fid, index)) return;
    frame.save(this.layout.stacks[index]!);
    out.bytes(snippets.tick);
    frame.escapeIf(index, SITE.stop, () => emit(out, "call", routines.poll));
  }

  /** Opens the constructs around an instruction, each with its waiting operands. */
  private resume(index: number): void {
    const { frame, layout } = this;
    const { additions } = this.support;
    const around: Construct[] = [];
    for (let each = layout.constructs[index]; each.outer; each = each.outer) around.push(each);
    frame.restore(layout.stacks[index]!);
    let height = 0;
    for (const construct of around.reverse()) {
      const { base, type, isLoop } = construct;
      for (const entry of entriesOf(base, height)) frame.load(entry);
      height = base.height;
      let depth = this.open("block", additions.blockType(type.results));
      if (isLoop) depth = this.open("block", additions.blockType(type.params));
      this.labels.push({ construct, depth, form: isLoop ? "rest" : "block" });
    }
    for (const entry of entriesOf(layout.stacks[index]!, height)) frame.load(entry);
  }

  private enter(index: number, form: Label["form"]): void {
    const { frame, layout } = this;
    const construct = layout.constructs[index + 1];
    frame.save(layout.stacks[index]!, construct.base.height);
    frame.saved = construct.base.height;
    const depth = this.open(construct.isLoop ? "loop" : form, layout.code.instruction(index).blockType);
    this.labels.push({ construct, depth, form });
    this.isLive = true;
    if (construct.isLoop) this.poll(index + 1);
  }

  /** At an `else`, a catch clause or an `end`. Gives the instruction to go on with. */
  private divide(index: number): number {
    const { out, frame } = this;
    const label = this.labels.at(-1)!;
    const { construct, form } = label;
    const last = construct.dividers.at(-1)!;
    frame.saved = construct.base.height;
    if (form === "if" && index < last) {
      emit(out, "else");
      label.isTarget ||= this.isLive;
      this.isLive = true;
      return index + 1;
    }
    this.labels.pop();
    if (!construct.outer) return last + 1;
    if (form === "rest") {
      emit(out, "br", 1);
      this.end();
      if (label.isTarget) {
        this.enter(construct.opener, "whole");
        return construct.opener + 1;
      }
      emit(out, "unreachable");
    }
    this.end();
    if (form === "whole") this.end();
    // The rest of a turn may have left the whole loop behind.
    if (form === "whole" || (form === "if" && construct.dividers.length === 1)) this.isLive = true;
    else if (!construct.isLoop && label.isTarget) this.isLive = true;
    if (!this.isLive) emit(out, "unreachable");
    return last + 1;
  }

  private stop(index: number, kind: number): void {
    this.frame.save(this.layout.stacks[index]!);
    this.frame.escape(index, kind);
    this.isLive = false;
  }

  private guard(index: number, opcode: Opcode): void {
    const guard = GUARDS[opcode.id];
    if (!guard) return;
    if (guard === "always") return this.stop(index, SITE.guard);
    const { out, frame, support, layout } = this;
    const stack = layout.stacks[index]!;
    frame.save(stack);
    guard({
      out,
      support,
      instruction: layout.code.instruction(index),
      asksAboutWrites: this.version.asksAboutWrites || !layout.constructs[index].isInLoop,
      operand: (position) => frame.load(dropped(stack, position)),
      escapeIf: (confirm) => frame.escapeIf(index, SITE.guard, confirm),
    });
  }

  private prepareCall(index: number, isTailCall: boolean): void {
    const { frame, layout } = this;
    if (!isTailCall) {
      frame.save(layout.stacks[index]!, layout.kept[index]);
      frame.mark(index, SITE.call);
    }
    frame.giveRoom(this.version.entersCalls ? "none" : isTailCall ? "all" : "rest");
  }

  private instruction(index: number, opcode: Opcode): void {
    const { out, frame, layout, support } = this;
    const { code } = layout;
    const { flow } = opcode;
    if (flow === "open")
      return this.enter(index, opcode === OP.if ? "if" : opcode === OP.loop ? "loop" : "block");
    if (flow === "call" || flow === "tailcall") this.prepareCall(index, flow === "tailcall");
    if (flow === "branch" || flow === "leave")
      this.relocator.instructions(out, code.body.subarray(code.pcs[index], code.pcs[index + 1]));
    else if (namesSegment(opcode)) emit(out, "call", support.segmentRoutine(code, index));
    else out.range(code.body, code.pcs[index], code.pcs[index + 1]);
    if (!flow && frame.saved > layout.kept[index] && layout.constructs[index].isInLoop)
      frame.release(layout.stacks[index]!, layout.kept[index]);
    frame.saved = Math.min(frame.saved, layout.kept[index]);
    this.isLive = flow !== "leave" && flow !== "tailcall";

    if (opcode.category === "local" && opcode.results.length > 0 && support.app.features.has("gc"))
      frame.narrow(code.firstIndex(index));
    else if (opcode.name === "memory.grow") emit(out, "call", support.routines.measure);
  }

  translate(): Uint8Array {
    const { frame, layout } = this;
    const { code } = layout;
    const { resumesAt, stopsAt, isUnguarded, hasStandIn } = this.version;
    if (hasStandIn) this.passToStandIn();
    frame.begin();
    this.labels.push({ construct: layout.constructs[0], depth: frame.depth - 1, form: "block" });
    if (resumesAt === undefined) {
      frame.noteBirth();
      this.poll(0);
      frame.takeRoom();
      frame.escapeIf(0, SITE.stop);
    } else {
      frame.takeRoom();
      emit(this.out, "drop");
      this.resume(resumesAt);
    }
    let isFirst = resumesAt !== undefined;
    for (let index = resumesAt ?? 0; index < code.length; isFirst = false) {
      if (this.isLive && !isFirst && stopsAt?.(index)) this.stop(index, SITE.stop);
      if (this.isLive && !(isFirst && isUnguarded)) this.guard(index, code.opcode(index));
      if (!this.isLive) index = this.labels.at(-1)!.construct.dividers.find((divider) => divider >= index)!;
      const opcode = code.opcode(index);
      if (opcode.flow === "arm" || opcode.flow === "close") index = this.divide(index);
      else this.instruction(index++, opcode);
    }
    return frame.finish();
  }
}

/** The body of a version. It names items by their indices in the debug build. */
export const translate = (support: Support, layout: Layout, version: Version): Uint8Array =>
  new Translator(support, layout, version).translate();
