// A block is counted at its start, so a trap inside it leaves the counts too high, and no code runs at a trap to
// correct them. So a global, the trap mark, is set beforehand to the correction that a trap would need. It is 0
// wherever the host can read the counts without a trap. The module applies a leftover correction when it next needs the
// global, or settles its counts.
import { addGlobal, type Access } from "../codegen/access.js";
import { kindOf } from "../codegen/scalars.js";
import type { Environment } from "../codegen/environment.js";
import type { Ops } from "../ir/assembler.js";
import { IR_TYPE } from "../ir/types.js";
import { entryOf } from "../../state/grouping.js";
import type { Frame, Marking, Sum } from "./group.js";
import { addToFrame } from "./stack-sum.js";

/** The mark of a sum holds the amount to add to it. That of the counters holds the address of a count of traps. */
class TrapMark {
  /** Makes the correction, if there is one. */
  readonly recover: Ops;
  /** The same, but with no call unless there is one. */
  private readonly recoverIfSet: Ops;
  private readonly kind: "i32" | "i64";
  private readonly mark: Access;
  /** For a sum at the current stack: the stack that the mark is about. */
  private readonly stack?: Access;

  constructor(
    private readonly environment: Environment,
    private readonly sum?: Sum,
  ) {
    const { ir } = environment;
    this.kind = !sum ? "i32" : sum.stack ? "i64" : (kindOf(sum.cell.type) as "i32" | "i64");
    this.mark = addGlobal(ir, IR_TYPE[this.kind]);
    if (sum?.stack) this.stack = addGlobal(ir, IR_TYPE.i32);
    const fn = ir.addFunction("whamm:recover");
    this.recover = ir.asm.call(fn.define(this.ifSet([this.correction(), this.set(0n)])));
    this.recoverIfSet = this.ifSet(this.recover);
  }

  private correction(): Ops {
    const { sum, mark, stack } = this;
    const { asm, linker, variables } = this.environment;
    if (stack) return addToFrame(this.environment, stack.get, mark.get);
    if (sum) return variables.parts.add(sum.cell, mark.get);
    const traps = [mark.get, asm.load(linker.coreMemory, "i64"), asm.i64(1n), asm.op("i64.add")];
    return [mark.get, traps, asm.store(linker.coreMemory, "i64")];
  }

  private ifSet(ops: Ops): Ops {
    const { asm } = this.environment;
    return [this.mark.get, this.kind === "i64" ? [asm.i64(0n), asm.op("i64.ne")] : [], asm.if(ops)];
  }

  set(value: bigint): Ops {
    return [this.environment.asm.number(this.kind, value), this.mark.set!];
  }

  /** Applies the correction that an earlier trap may have left, so that the mark can be used again. */
  claim(frame: Frame): Ops {
    const { asm } = this.environment;
    const ownStack = this.stack ? [asm.get(frame.localOf(this.sum!.stack!)), this.stack.set!] : [];
    return [this.recoverIfSet, ownStack];
  }
}

export class TrapMarks {
  private readonly marks = new Map<Sum | undefined, TrapMark>();

  constructor(private readonly environment: Environment) {}

  emit({ sum, claims, value }: Marking, frame: Frame): Ops {
    const mark = entryOf(this.marks, sum, () => new TrapMark(this.environment, sum));
    const set = value === undefined ? [] : mark.set(value);
    return claims ? [mark.claim(frame), set] : set;
  }

  recover(): Ops {
    return [...this.marks.values()].map(({ recover }) => recover);
  }
}
