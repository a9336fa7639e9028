// What a probe's code reaches at its site: operands, locals, and the built-in functions that act there.
import { constantArgument } from "../codegen/builtins.js";
import { localAccess, type Access } from "../codegen/access.js";
import { constantOps } from "../codegen/constants.js";
import type { Address, Environment, EmitScope } from "../codegen/environment.js";
import { fail } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { hasParams } from "../events/events.js";
import { knownNamesOf } from "../../symbols/function-names.js";
import type { Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import { storableType } from "../ir/types.js";
import type { Of } from "../script/syntax.js";
import { constant, type Call, type Cell, type Expr, type State } from "../script/tree.js";
import { typeOfFunction } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { describeFuncType } from "../../wasm/types.js";
import type { Firing } from "../counters/firing.js";
import type { CallTracker } from "./boundary/call-tracker.js";
import type { Frame } from "./frame.js";
import type { SavedValues } from "./saved-values.js";
import type { SiteState } from "./site-state.js";

export interface Stack {
  readonly args?: SavedValues;
  readonly results?: SavedValues;
  /** At `func:exit`: whether the function returns. */
  readonly returns?: boolean;
}

export interface SiteServices {
  readonly environment: Environment;
  readonly sites: SiteState;
  readonly callTracker: CallTracker;
}

export class SiteScope implements EmitScope {
  readonly fn: IrFunction;
  private readonly code: Code;
  private readonly environment: Environment;

  constructor(
    private readonly services: SiteServices,
    private readonly frame: Frame,
    private readonly firing: Firing,
    private readonly stack: Stack,
  ) {
    ({ fn: this.fn, code: this.code } = frame);
    this.environment = services.environment;
  }

  openValue({ origin, type, n }: Of<Expr, "bound">): Ops {
    const { place } = this.firing;
    if (!place || origin.kind !== "static") throw new Error("a bound variable was not folded");
    const { ir, stateImage } = this.environment;
    return constantOps(ir.asm, stateImage, constant(type, origin.value(place, n)));
  }

  frameLocal(cell: Cell): number {
    return this.frame.localOf(cell);
  }

  siteAddress(cell: Cell): Address {
    return this.services.sites.addressOf(this.firing, cell);
  }

  /** What a probe at the entry assigns to a parameter is the argument from then on. */
  private local(index: number): Access {
    const { asm } = this.environment;
    const access = localAccess(asm, index, this.fn.localType(index));
    const kept = this.frame.keptArguments.at(index);
    const { package: side, name } = this.firing.action.probe.event;
    const isArgument = kept !== undefined && side === "func" && name === "entry";
    return isArgument ? { ...access, set: [asm.tee(index), asm.set(kept)] } : access;
  }

  state({ space, index }: State): Access {
    const { ir } = this.environment;
    switch (space) {
      case "arg":
        return this.stack.args!.access(-1 - index);
      case "res":
        return this.stack.results!.access(-1 - index);
      case "result":
        return this.frame.results.access(index);
      case "local":
        return this.local(index);
      case "param":
        return localAccess(ir.asm, this.frame.keptArguments[index], storableType(this.fn.localType(index)));
      case "global": {
        const { name, type } = ir.global(index);
        return {
          type,
          get: ir.asm.globalGet(name),
          set: this.code.module.globals[index].mutable ? ir.asm.globalSet(name) : undefined,
        };
      }
    }
  }

  private calleeOf(call: Call): number {
    const { module } = this.environment.app;
    const { names, functions } = module;
    const wanted = constantArgument(call, 0, "the function to call");
    if (typeof wanted !== "string") {
      return wanted >= 0 && wanted < functions.length
        ? Number(wanted)
        : fail(`there is no function ${wanted}`, undefined, call.span);
    }
    const [named] = [...names.functions].find(([, name]) => name === wanted) ?? [];
    const fid = named ?? [...functions.keys()].find((each) => knownNamesOf(module, each).includes(wanted));
    const hint = (): string =>
      didYouMean(wanted, names.functions.values()) ?? "`whamm inspect` lists the functions";
    return fid ?? fail(`no function is named \`${wanted}\``, hint(), call.span);
  }

  private redirect(call: Call): Ops {
    const { code, firing, stack } = this;
    const { ir } = this.environment;
    const callee = this.calleeOf(call);
    const [own, other] = [code.instruction(firing.index).values[0], callee].map((fid) =>
      typeOfFunction(code.module, fid),
    );
    const replaces = firing.action.probe.event.mode === "alt";
    const same = (part: "params" | "results"): boolean =>
      JSON.stringify(own[part]) === JSON.stringify(other[part]);
    const passesOperands = same("params");
    if (!(passesOperands || other.params.length === 0) || (replaces && !same("results"))) {
      const place = `the call at fid ${code.fid}, pc ${code.pcs[firing.index]}`;
      fail(
        `function ${callee} is ${describeFuncType(other)}, but ${place} is ${describeFuncType(own)}`,
        "select the calls with a predicate",
        call.span,
      );
    }
    const results = replaces ? stack.results!.save() : other.results.map(() => ir.asm.drop);
    const passCallContext = this.services.callTracker.toChosen(this.frame, firing.index, callee);
    return [
      passCallContext,
      passesOperands ? stack.args!.restore() : [],
      ir.asm.call(ir.calledNames[callee]),
      results,
    ];
  }

  private duplicate(call: Call, address: Ops): Ops {
    const { asm, linker } = this.environment;
    const { opcode, values } = this.code.instruction(this.firing.index);
    const to = linker.memory(Number(constantArgument(call, 0, "a memory's id")), call.span);
    const own = linker.memory(values[opcode === OP["memory.init"] ? 1 : 0]);
    const [source, length] = [1, 2].map((at) => this.stack.args!.access(at).get);
    const resize = (wasWide: boolean, isWide: boolean): Ops =>
      wasWide === isWide ? [] : asm.op(isWide ? "i64.extend_u" : "i32.wrap");
    if (opcode === OP["memory.copy"]) {
      const from = linker.memory(values[1]);
      return asm.copy(to, address, from, source, [length, resize(own.wide && from.wide, false)], false);
    }
    const operands = [address, resize(false, to.wide), source, length];
    return opcode === OP["memory.init"]
      ? [operands, asm.init(to, values[0])]
      : [operands, resize(own.wide, to.wide), asm.fill(to)];
  }

  perform(name: string, call: Call, args: readonly Ops[]): Ops {
    const { asm } = this.environment;
    switch (name) {
      case "$returns":
        return asm.i32(Number(this.stack.returns === true));
      case "$table_get": {
        const table = Number(constantArgument(call, 0, "a table"));
        return [
          args[1],
          this.code.module.tables[table].limits.wide ? [] : asm.op("i32.wrap"),
          asm.tableGet(table),
        ];
      }
      case "return_early": {
        const isSet = constantArgument(call, 0, "a flag") || hasParams(this.firing.action.probe.event);
        return [isSet ? [] : this.frame.results.preset(), this.frame.leave()];
      }
      case "dup_at":
        return this.duplicate(call, args[1]);
      default:
        return (
          this.services.callTracker.perform(name, this.frame, this.firing.index, args) ?? this.redirect(call)
        );
    }
  }
}
