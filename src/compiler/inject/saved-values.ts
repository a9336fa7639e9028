import { localAccess, type Access } from "../codegen/access.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrType } from "../ir/binaryen.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE, isReferenceType, storableType, typeName } from "../ir/types.js";

/** Values from the top of the stack, in locals. Both lists start at the bottom. */
export class SavedValues {
  constructor(
    private readonly asm: Assembler,
    readonly types: readonly IrType[],
    readonly locals: readonly number[],
  ) {}

  static take(asm: Assembler, fn: IrFunction, types: readonly IrType[]): SavedValues {
    return new SavedValues(
      asm,
      types,
      types.map((type) => fn.take(type)),
    );
  }

  release(fn: IrFunction): void {
    for (const local of this.locals) fn.release(local);
  }

  save(): Ops {
    return this.locals.toReversed().map((local) => this.asm.set(local));
  }

  private restoreOne(at: number): Ops {
    return [this.asm.get(this.locals[at]), this.asm.unstore(this.types[at])];
  }

  /** The topmost `count` of them. */
  restore(count = this.locals.length): Ops {
    return this.locals.map((_, at) => (at < this.locals.length - count ? [] : this.restoreOne(at)));
  }

  /** `ops` with the values in their locals, and the stack as it was afterwards, but for what `ops` assigns. */
  around(ops: Ops, mayAssign: boolean): Ops {
    const [deepest, ...others] = this.locals;
    if (mayAssign || deepest === undefined || isReferenceType(this.types[0]))
      return [this.save(), ops, this.restore()];
    return [
      others.toReversed().map((local) => this.asm.set(local)),
      this.asm.tee(deepest),
      ops,
      this.restore(others.length),
    ];
  }

  /** Zeros, or the values of `from` where their types agree. */
  preset(from?: SavedValues): Ops {
    return this.locals.map((local, at) => {
      const passes = from?.types[at] !== undefined && typeName(from.types[at]) === typeName(this.types[at]);
      const passed = passes && [
        from.restoreOne(at),
        isReferenceType(this.types[at]) ? this.asm.narrow(this.types[at]) : [],
      ];
      return [passed || this.asm.zero(this.types[at]), this.asm.set(local)];
    });
  }

  access(at: number): Access {
    return localAccess(this.asm, this.locals.at(at)!, storableType(this.types.at(at)!));
  }
}

/** The IR knows a reference more exactly than its use asks for, which would forbid assigning another. */
export function widened(type: IrType, isAnyOfItsKind: boolean): IrType {
  return isAnyOfItsKind && isReferenceType(type) ? IR_TYPE[typeName(type)] : type;
}
