// Turns the sites of one function into code, and splices that in.
import { Emitter } from "../codegen/emitter.js";
import { fail } from "../../diagnostics/diagnostic.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrType } from "../ir/binaryen.js";
import type { FunctionTree } from "../ir/function-tree.js";
import { addPrologue } from "../ir/stand-ins.js";
import { IR_TYPE, isReferenceType } from "../ir/types.js";
import { arrival, before, commit, instructionAt } from "../match/points.js";
import type { Control } from "../../wasm/control.js";
import { markFor } from "../../wasm/marks.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { signatureOf } from "../../wasm/signature.js";
import { HEAP } from "../../wasm/types.js";
import type { Counters } from "../counters/counters.js";
import { Exits, type ExitFlag } from "./exits.js";
import { hasCode, isAlt, type Firing } from "../counters/firing.js";
import { Frame } from "./frame.js";
import { SavedValues, widened } from "./saved-values.js";
import type { SiteCode } from "./shared-code.js";
import { SiteScope, type SiteServices, type Stack } from "./site-scope.js";
import { Splicer } from "./splicer.js";

export interface Services extends SiteServices {
  readonly counters: Counters;
  readonly siteCode: SiteCode;
  readonly exiting?: ExitFlag;
}

/** The operands of one instruction that probes need. */
interface Operands {
  count: number;
  /** The instruction at whose points they are last needed. */
  until: number;
  saved?: SavedValues;
}

const STOP = { mark: 1, probe: 2, operands: 4, exit: 8 };
const NO_FIRINGS: readonly Firing[] = [];
const noCode = (): Ops => [];
const isOnBranch = (firing: Firing): boolean => firing.isOnBranch;

export class FunctionInjector {
  private readonly asm: Assembler;
  private readonly frame: Frame;
  private readonly splicer: Splicer;
  private readonly operands = new Map<number, Operands>();

  constructor(
    private readonly services: Services,
    private readonly tree: FunctionTree,
    private readonly code: Code,
    private readonly control: Control,
  ) {
    this.asm = services.environment.asm;
    this.frame = new Frame(this.asm, tree.fn, code);
    this.splicer = new Splicer(tree, code);
  }

  private scope(firing: Firing, stack: Stack): SiteScope {
    const args = firing.effects.args > 0 ? this.operands.get(firing.index)?.saved : undefined;
    return new SiteScope(this.services, this.frame, firing, { ...stack, args });
  }

  /** An instruction that Binaryen knows to trap, or to follow one that does, has no values. No probe gets to them. */
  private lacksValues({ effects: { args, results }, index }: Firing, stack: Stack): boolean {
    const saved = args > 0 ? this.operands.get(index)?.saved?.locals.length : 0;
    return (
      saved === undefined ||
      (args !== Infinity && saved < args) ||
      (stack.results?.locals.length ?? 0) < results
    );
  }

  private fire(firing: Firing, stack: Stack = {}): Ops {
    const { siteCode, counters } = this.services;
    const { plan, predicate } = firing;
    const merged = firing.leadsGroup ? counters.emit(firing.group!, this.frame) : [];
    if ((plan.statements.length === 0 && !predicate) || this.lacksValues(firing, stack)) return merged;
    return [merged, siteCode.emit(this.scope(firing, stack), plan, predicate)];
  }

  private take(types: readonly IrType[], count = types.length): SavedValues {
    return SavedValues.take(this.asm, this.tree.fn, count === 0 ? [] : types.slice(-count));
  }

  private saveOperands(index: number, count: number): SavedValues {
    const found = this.tree.inputTypes(index);
    if (!found.some(isReferenceType)) return this.take(found, count);
    const { operands: listed } = signatureOf(this.code, this.code.instruction(index));
    const types = found.map((type, at, all) => {
      const wanted = listed[at - all.length + listed.length];
      return widened(
        type,
        wanted?.kind === "ref" &&
          wanted.nullable &&
          (wanted.heap === HEAP.func || wanted.heap === HEAP.extern),
      );
    });
    return this.take(types, count);
  }

  private onArrival(index: number, firings: readonly Firing[]): void {
    const count = firings.reduce((most, { effects }) => Math.max(most, effects.results), 0);
    if (count === 0)
      return this.splicer.onArrival(
        index,
        firings.map((firing) => this.fire(firing)),
      );
    const results = this.take(this.tree.outputTypes(index - 1), count);
    const ops = firings.map((firing) => this.fire(firing, { results }));
    this.splicer.onArrival(
      index,
      results.around(
        ops,
        firings.some(({ effects }) => effects.writesStack),
      ),
    );
    results.release(this.tree.fn);
  }

  /** `replaced` follows the probe's code; `original` runs in their place if the predicate is false. */
  private alternative(
    alt: Firing,
    results: SavedValues,
    preset: Ops,
    replaced: Ops,
    original: () => Ops,
    type?: IrType,
  ): Ops {
    if (this.lacksValues(alt, { results })) return original();
    return this.tree.fn.scoped(() => {
      const emitter = new Emitter(this.services.environment, this.scope(alt, { results }));
      const condition = alt.predicate && emitter.value(alt.predicate);
      const body = [preset, emitter.statements(alt.plan.statements), replaced];
      return condition === undefined ? body : [condition, this.asm.if(body, original(), type)];
    });
  }

  private replace(alt: Firing, args: SavedValues, ahead: Ops, committed: Ops): void {
    const { tree, frame } = this;
    const { index } = alt;
    const opcode = this.code.opcode(index);
    const isTailCall = opcode.flow === "tailcall";
    const results = this.take(isTailCall ? tree.fn.results : tree.outputTypes(index));
    const passesOn = opcode.flow === "branch" || opcode === OP["local.tee"] || alt.action.probe.rule.isEmpty;
    this.splicer.flush();
    tree.replace(index, (instruction) => {
      const original = (): Ops => [committed, args.restore(), instruction, results.save()];
      const choice = this.alternative(
        alt,
        results,
        results.preset(passesOn ? args : undefined),
        [],
        original,
      );
      return [args.save(), ahead, choice, results.restore(), isTailCall ? frame.returnFromStack() : []];
    });
    results.release(tree.fn);
  }

  private decide(alt: Firing): void {
    const { asm, tree } = this;
    const results = this.guardResults(alt.index);
    this.splicer.flush();
    tree.decide(
      alt.index,
      this.alternative(alt, results, results.preset(), asm.i32(0), () => asm.i32(1), IR_TYPE.i32),
    );
  }

  /** As in whamm, the probe's code ends the then-arm, and the else-arm goes. */
  private removeElse(alt: Firing): Ops {
    if (alt.predicate)
      fail(
        "`else:alt` needs a predicate that is known at match time",
        "use `if:alt`, or assign `arg0` in `if:before`",
        alt.action.probe.rule.span,
      );
    if (this.tree.guard(alt.index))
      this.tree.decide(alt.index, [this.guardResults(alt.index).preset(), this.asm.i32(0)]);
    return this.control.live[alt.index] ? this.fire(alt) : [];
  }

  private guardResults(index: number): SavedValues {
    const locals = this.tree.guard(index)!.results.filter((local) => local !== undefined);
    return new SavedValues(
      this.asm,
      locals.map((local) => this.tree.fn.localType(local)),
      locals,
    );
  }

  private atInstruction(index: number, firings: readonly Firing[], exit: () => Ops): void {
    const isPlain = !this.operands.has(index) && !this.splicer.isGuarded(index) && !firings.some(isAlt);
    if (!isPlain) return this.aroundInstruction(index, firings, exit);
    const ops = [firings.map((firing) => this.fire(firing)), exit()];
    if (this.control.live[index]) this.splicer.before(index, ops);
  }

  /** For an instruction whose operands the probes need, or that one may replace. */
  private aroundInstruction(index: number, firings: readonly Firing[], exit: () => Ops): void {
    const { asm, splicer, tree } = this;
    const alt = firings.find(isAlt);
    const isGuarded = splicer.isGuarded(index);
    const isUnfolded = alt !== undefined && !isGuarded && this.code.opcode(index) !== OP.else;
    const needed = this.operands.get(index);
    const args =
      needed || isUnfolded ? this.saveOperands(index, isUnfolded ? Infinity : needed!.count) : undefined;
    if (args) this.operands.set(index, { count: 0, until: index, ...needed, saved: args });

    const fireAt = (point: number): Ops =>
      firings.map((firing) => (firing.point === point && firing !== alt ? this.fire(firing) : []));
    const [ahead, committed] = [fireAt(before(index)), [fireAt(commit(index)), exit()]];
    const withArgs = (ops: Ops): Ops =>
      args?.around(
        ops,
        firings.some(({ effects }) => effects.writesStack),
      ) ?? ops;
    if (isUnfolded) return this.replace(alt, args!, ahead, committed);
    if (!isGuarded) {
      const last = alt ? this.removeElse(alt) : committed;
      return this.control.live[index] ? splicer.before(index, withArgs([ahead, last])) : undefined;
    }
    const { operands } = tree.guard(index)!;
    splicer.before(index, [
      operands.map((local) => asm.get(local)),
      withArgs(ahead),
      operands.toReversed().map((local) => asm.set(local)),
    ]);
    if (alt) this.decide(alt);
    splicer.flush();
    if (this.code.opcode(index).flow === "leave") tree.before(index, committed);
  }

  private onBranch(index: number, firings: readonly Firing[]): void {
    const { asm } = this;
    this.splicer.flush();
    this.tree.replace(index, (branch) =>
      asm.if([firings.map((firing) => this.fire(firing)), asm.i32(1), branch]),
    );
  }

  private noteOperands(firings: readonly Firing[]): void {
    for (const { effects, index, point } of firings) {
      if (effects.args === 0) continue;
      const known = this.operands.get(index);
      this.operands.set(index, {
        count: Math.max(effects.args, known?.count ?? 0),
        until: Math.max(instructionAt(point), known?.until ?? 0),
      });
    }
  }

  /** For each instruction, the `STOP` bits that tell why code goes there. */
  private findStops(firings: readonly Firing[], exits: Exits): Uint8Array {
    const { live } = this.control;
    const stops = this.tree.needsMarks
      ? live.map((isLive) => isLive * STOP.mark)
      : new Uint8Array(live.length);
    for (const index of exits.instructions(this.control)) stops[index] |= STOP.exit;
    for (const { point } of firings) stops[instructionAt(point)] |= STOP.probe;
    for (const index of this.operands.keys()) stops[index] |= STOP.operands;
    return stops;
  }

  /** `firings` are in the order of execution. */
  private addToBody(firings: readonly Firing[], exits: Exits): void {
    const { tree, operands } = this;
    const stops = this.findStops(firings, exits);
    let next = 0;
    const upTo = (point: number): readonly Firing[] => {
      const start = next;
      while (next < firings.length && firings[next].point <= point) next++;
      return next === start ? NO_FIRINGS : firings.slice(start, next);
    };
    let held: Operands[] = [];
    for (let index = 0; index < stops.length; index++) {
      const stop = stops[index];
      if (stop === 0) continue;
      if (stop & STOP.mark) this.splicer.onArrival(index, [this.asm.i64(markFor(index)), this.asm.drop]);
      const arriving = upTo(arrival(index));
      if (arriving.length > 0) this.onArrival(index, arriving);
      const due = upTo(commit(index));
      const branches = due.some(isOnBranch);
      const here = branches ? due.filter((each) => !isOnBranch(each)) : due;
      if (here.length > 0 || stop & (STOP.exit | STOP.operands))
        this.atInstruction(index, here, stop & STOP.exit ? () => exits.at(index) : noCode);
      if (branches) this.onBranch(index, due.filter(isOnBranch));
      if (operands.has(index)) held.push(operands.get(index)!);
      if (held.length === 0) continue;
      for (const { until, saved } of held) if (until <= index) saved!.release(tree.fn);
      held = held.filter(({ until }) => until > index);
    }
    this.splicer.flush();
  }

  /** `placed` have a point, and are in the order of execution. */
  inject(placed: readonly Firing[], unplaced: readonly Firing[]): void {
    const { tree, services } = this;
    const { counters } = services;
    const keptParams = placed
      .concat(unplaced)
      .reduce((most, { effects }) => Math.max(most, effects.params), 0);
    const keepArguments = this.frame.keepArguments(keptParams);
    const exits = new Exits(
      this.asm,
      tree,
      this.frame,
      unplaced,
      (firing, returns) => this.fire(firing, { returns }),
      services.exiting,
    );
    const firings = placed.filter(hasCode);
    counters.globals.offerTo(
      firings
        .filter(({ leadsGroup, group }) => leadsGroup && counters.needsCounter(group!))
        .map(({ group }) => group!),
    );
    this.noteOperands(firings);
    this.addToBody(firings, exits);
    exits.finish();
    if (keptParams > 0) addPrologue(services.environment.ir, tree.fn, keepArguments);
  }
}
