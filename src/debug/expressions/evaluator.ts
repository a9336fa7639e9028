// Runs a typed tree on a frame of a stopped program.
import { fail } from "../../diagnostics/diagnostic.js";
import type { Application, Constant } from "../../compiler/events/place.js";
import { isReference, isTuple, type Scalar } from "../../compiler/events/types.js";
import { applyOperator, applyUnary, convert } from "../../compiler/script/arithmetic.js";
import type { Of } from "../../compiler/script/syntax.js";
import type { Call, Cell, Expr, State, Statement, Typed } from "../../compiler/script/tree.js";
import type { Raw } from "../code/transfer.js";
import type { Frame } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";
import { store } from "../memory.js";
import { fromRaw, toRaw, type Leaf } from "../values.js";
import { callBuiltin } from "./builtins.js";
import type { Names } from "./names.js";

/** The address that an expression reads, if it is a plain read of memory. */
export function addressRead({ parts }: Typed): Expr | undefined {
  const [part] = parts;
  const isLoad =
    parts.length === 1 &&
    part.kind === "call" &&
    part.callee.kind === "builtin" &&
    part.callee.builtin.name.startsWith("load_");
  return isLoad ? part.args[0] : undefined;
}

/** The local, operand or global that an expression is. */
export function stateRead({ type, parts: [part] }: Typed): State | undefined {
  return part?.kind === "state" && (isTuple(type) ? type.alias : part.lane === undefined) ? part : undefined;
}

const unsupported = (): never => fail("the debugger cannot evaluate this");

export class Evaluator {
  private readonly cells = new Map<Cell, Leaf>();

  constructor(
    private readonly machine: Machine,
    private readonly frame?: Frame,
  ) {}

  private read({ space, index }: State): Raw {
    if (space === "global") return this.machine.readGlobal(index);
    return space === "local" ? this.frame!.locals[index] : this.frame!.operands.at(-1 - index);
  }

  private call(call: Call): Leaf {
    return callBuiltin(
      this.machine,
      call,
      call.args.map((arg) => this.value(arg)),
    );
  }

  private chain({ first, steps, span }: Of<Expr, "chain">): Leaf {
    let value = this.value(first) as Constant;
    for (const { operator, operand } of steps) {
      if ((operator === "&&" && value === 0n) || (operator === "||" && value !== 0n)) continue;
      value =
        applyOperator(operand.type, operator, value, this.value(operand) as Constant) ??
        fail("division by zero", undefined, span);
    }
    return value;
  }

  private execute(statements: readonly Statement[]): void {
    for (const each of statements) {
      if (each.kind === "set" && each.target.kind === "cell")
        this.cells.set(each.target, this.value(each.value));
      else if (each.kind === "if") this.execute(this.value(each.condition) ? each.then : each.otherwise);
      else if (each.kind === "invoke") this.call(each.call);
      else unsupported();
    }
  }

  value(expr: Expr): Leaf {
    switch (expr.kind) {
      case "const":
        return isReference(expr.type) ? null : expr.value;
      case "cell":
        return this.cells.get(expr);
      case "state":
        return fromRaw(
          expr.type,
          expr.lane === undefined ? this.read(expr) : (this.read(expr) as Raw[])[expr.lane],
        )[0];
      case "bound":
        if (expr.origin.kind !== "module" || expr.origin.isAddress) return unsupported();
        return expr.origin.value({ module: this.machine.build.app.module } as Application);
      case "unary":
        return applyUnary(expr.type, expr.operator, this.value(expr.operand) as Constant);
      case "chain":
        return this.chain(expr);
      case "cast": {
        const value = this.value(expr.value) as Constant;
        return convert(value, expr.type) ?? fail(`${value} does not fit in \`${expr.type}\``);
      }
      case "choice":
        return this.value(this.value(expr.condition) ? expr.then : expr.otherwise);
      case "call":
        return this.call(expr);
      case "sequence":
        this.execute(expr.statements);
        return this.value(expr.value);
      default:
        return unsupported();
    }
  }

  values({ parts, effects = [] }: Typed): Leaf[] {
    this.execute(effects);
    return parts.map((part) => this.value(part));
  }

  assign(target: Typed, leaves: readonly Leaf[], names: Names): void {
    const { machine, frame } = this;
    const address = addressRead(target);
    if (address) return store(machine, target.type as Scalar, this.value(address) as bigint, leaves[0]);
    const { space, index } =
      stateRead(target) ??
      fail("this cannot be set", "name a variable, a local, an operand, a global or `load_u8(address)`");
    // A narrow variable fills its local as a cast does.
    const raw = toRaw(machine.build, names.valType(space, index)!, leaves);
    if (space === "local") frame!.locals[index] = raw;
    else if (space === "arg") frame!.operands[frame!.operands.length - 1 - index] = raw;
    else if (machine.build.module.globals[index].mutable) machine.writeGlobal(index, raw);
    else fail(`global${index} is immutable`);
  }
}
