// The typed tree, folded for its site, to instructions.
import { fail } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import { isMap, isReference, isSigned, type Scalar } from "../events/types.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import { IR_TYPE } from "../ir/types.js";
import type { Of } from "../script/syntax.js";
import type { Call, Cell, Expr, Field, State, Statement, Target } from "../script/tree.js";
import { callBuiltin } from "./builtins.js";
import { constantOps } from "./constants.js";
import { findEntry, addToMap } from "./maps.js";
import { applyPrefix, convert, irTypeOf, kindOf, normalise, operate } from "./scalars.js";
import type { Address, Emitting, Environment, EmitScope } from "./environment.js";

/** Emits one piece of code. Its locals are borrowed from the function, so use it inside `scoped`. */
export class Emitter implements Emitting {
  readonly asm: Assembler;

  constructor(
    readonly environment: Environment,
    readonly scope: EmitScope,
    private readonly locals = new Map<Cell, number>(),
  ) {
    this.asm = environment.asm;
  }

  temporary(type: Scalar): number {
    return this.scope.fn.borrow(irTypeOf(type));
  }

  private local(cell: Cell): number {
    if (cell.variable.storage === "frame") return this.scope.frameLocal!(cell);
    return entryOf(this.locals, cell, () => this.temporary(cell.type));
  }

  load({ base, offset, bytes }: Address, type: Scalar): Ops {
    const isExtended = bytes !== undefined && isSigned(type);
    return [base, this.asm.load(this.environment.linker.coreMemory, kindOf(type), offset, bytes, isExtended)];
  }

  store({ base, offset, bytes }: Address, type: Scalar, value: Ops): Ops {
    return [base, value, this.asm.store(this.environment.linker.coreMemory, kindOf(type), offset, bytes)];
  }

  private addressOf({ pointer, offset, array }: Field): Address {
    const base = this.value(pointer);
    if (!array) return { base, offset };
    const bytes = array.stride < 4 ? array.stride : undefined;
    return { base, offset: this.environment.variables.arrayAddress(array) + offset, bytes };
  }

  private readCell(cell: Cell): Ops {
    const { storage, type } = cell.variable;
    if (storage === "script") return this.environment.variables.access(cell).get;
    if (storage !== "site") return this.asm.get(this.local(cell));
    const address = this.scope.siteAddress!(cell);
    return isMap(type)
      ? [address.base, this.asm.i32(address.offset), this.asm.op("i32.add")]
      : this.load(address, cell.type);
  }

  private writeState(state: State, value: Ops): Ops {
    const { type, get, set } = this.scope.state!(state);
    if (!set) fail(`\`${state.space}${state.index}\` is immutable`, "assign a mutable global", state.span);
    if (state.lane !== undefined) return [get, value, this.asm.replaceLane(state.lane), set];
    return [value, isReference(state.type) ? this.asm.narrow(type) : [], set];
  }

  private write(target: Target, value: Ops): Ops {
    if (target.kind === "state") return this.writeState(target, value);
    if (target.kind === "field") return this.store(this.addressOf(target), target.type, value);
    const { storage } = target.variable;
    if (storage === "site") return this.store(this.scope.siteAddress!(target), target.type, value);
    return [
      value,
      storage === "script"
        ? this.environment.variables.access(target).set!
        : this.asm.set(this.local(target)),
    ];
  }

  private chain({ first, steps }: Of<Expr, "chain">): Ops {
    const { asm } = this;
    const applied = steps.map(({ operator, operand }) => {
      const right = this.value(operand);
      if (operator === "&&") return asm.if(right, asm.i32(0), IR_TYPE.i32);
      if (operator === "||") return asm.if(asm.i32(1), right, IR_TYPE.i32);
      const mayBeMinusOne = operand.kind !== "const" || operand.value === -1n;
      return [
        right,
        this.scope.fn.scoped(() => operate(asm, this.scope.fn, operand.type, operator, mayBeMinusOne)),
      ];
    });
    return [this.value(first), applied];
  }

  private call(call: Call): Ops {
    const { callee, results } = call;
    if (callee.kind === "builtin") return callBuiltin(this, callee.builtin, call);
    const args = call.args.map((arg) => this.value(arg));
    if (callee.kind === "function") return [args, this.asm.call(this.environment.scriptFunction(callee.fn))];
    return [
      args,
      this.environment.linker.call(callee.library, callee.name),
      results.length === 1 ? normalise(this.asm, results[0]) : [],
    ];
  }

  value(expr: Expr): Ops {
    const { asm } = this;
    switch (expr.kind) {
      case "const":
        return constantOps(this.asm, this.environment.stateImage, expr);
      case "cell":
        return this.readCell(expr);
      case "state":
        return [
          this.scope.state!(expr).get,
          expr.lane === undefined ? normalise(asm, expr.type) : asm.extractLane(expr.lane),
        ];
      case "field":
        return this.load(this.addressOf(expr), expr.type);
      case "unary":
        return applyPrefix(asm, expr.type, expr.operator, this.value(expr.operand));
      case "chain":
        return this.chain(expr);
      case "cast":
        return [this.value(expr.value), convert(asm, expr.value.type, expr.type)];
      case "choice":
        return [
          this.value(expr.condition),
          asm.if(this.value(expr.then), this.value(expr.otherwise), irTypeOf(expr.type)),
        ];
      case "call":
        return this.call(expr);
      case "sequence":
        return [this.statements(expr.statements), this.value(expr.value)];
      case "entry":
        return findEntry(this, expr, expr.access);
      case "bound":
        if (!this.scope.openValue) throw new Error("a bound variable was not folded");
        return this.scope.openValue(expr);
      case "memory":
        throw new Error("a `memory` was not folded");
    }
  }

  add(target: Cell, amount: Ops): Ops {
    const { type } = target;
    return this.write(target, [
      this.readCell(target),
      amount,
      this.asm.op(`${kindOf(type)}.add`),
      normalise(this.asm, type),
    ]);
  }

  private addition({ target, amount, mayDefer }: Of<Statement, "add">): Ops {
    const { variables } = this.environment;
    const { variable } = target;
    // Code that belongs to no site may run after `settle`.
    const isPart =
      mayDefer && this.scope.state && variable.storage === "script" && variables.onlyAccumulates(variable);
    return isPart ? variables.parts.add(target, this.value(amount)) : this.add(target, this.value(amount));
  }

  private statement(statement: Statement): Ops {
    const { asm } = this;
    switch (statement.kind) {
      case "set":
        return this.write(statement.target, this.value(statement.value));
      case "add":
        return this.addition(statement);
      case "addToMap":
        // Code that belongs to no site may run after `settle`.
        return (
          (this.scope.state && this.environment.variables.tables.add(this, statement)) ??
          addToMap(this, statement)
        );
      case "invoke":
        return [this.call(statement.call), statement.into.toReversed().map((cell) => this.write(cell, []))];
      case "if": {
        const { condition, then, otherwise } = statement;
        return [
          this.value(condition),
          asm.if(this.statements(then), otherwise.length > 0 ? this.statements(otherwise) : undefined),
        ];
      }
      case "loop":
        return asm.block(
          "break",
          asm.loop("continue", [this.statements(statement.body), asm.br("continue")]),
        );
      case "break":
      case "continue":
        return asm.br(statement.kind);
      case "return":
        return [statement.values.map((value) => this.value(value)), asm.return];
      case "startup":
        throw new Error("a start-up statement was not hoisted");
    }
  }

  statements(statements: readonly Statement[]): Ops {
    return statements.map((statement) => this.statement(statement));
  }
}

/** The statements under their predicate, with the locals that they need given back afterwards. */
export function emitGuarded(
  environment: Environment,
  scope: EmitScope,
  statements: readonly Statement[],
  predicate?: Expr,
): Ops {
  return scope.fn.scoped(() => {
    const emitter = new Emitter(environment, scope);
    return predicate
      ? [emitter.value(predicate), emitter.asm.if(emitter.statements(statements))]
      : emitter.statements(statements);
  });
}
