// Prepares a function's bytes for Binaryen, so that every place where code may go has a node of its own.
import { isThrow, type Control } from "../../wasm/control.js";
import { readLocalGroups } from "../../wasm/entries.js";
import { OP, type Opcode } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import { Relocator } from "../../wasm/relocate.js";
import type { Code } from "../../wasm/scan.js";
import { carriedValues, constructType, signatureOf } from "../../wasm/signature.js";
import { EMPTY_BLOCK, HEAP, refType, writeValType, type FuncType, type ValType } from "../../wasm/types.js";
import { Writer } from "../../wasm/writer.js";

export interface AnchorPlan {
  /** Whether code may go between two structural instructions. */
  readonly anchors: boolean;
  readonly isReplaceable: (opcode: Opcode) => boolean;
  /** Whether Binaryen may make up a `br` or a `drop` just ahead of a real one. */
  readonly hasLookalikes: boolean;
  /** The kind of handler to put around the body, which sees every exception that leaves it. */
  readonly handler?: "exnref" | "legacy-exceptions";
  readonly typeIndex: (type: FuncType) => number;
}

/**
 * A jump or construct that a probe may replace stands in `i32.const 1; if … else … end`, or Binaryen would
 * take the code after it for dead. Its operands, and the results that replace its own, pass through locals.
 */
export interface Guard {
  readonly operands: readonly number[];
  readonly results: readonly (number | undefined)[];
}

/** What a token stands for where that is no instruction. The switch of the guard at `index` is `SWITCH - index`. */
export const TOKEN = { filler: -1, dropMark: -2, handler: -3, switch: -4 } as const;

/** How the nodes that Binaryen makes of the prepared bytes belong to the function's instructions. */
export interface Anchors {
  /** For each instruction that becomes a node, in order: an index or a `TOKEN`, then the id of the opcode. */
  readonly tokens: Int32Array;
  readonly guards: ReadonlyMap<number, Guard>;
  /** Whether a `nop` follows each real `drop`. */
  readonly marksDrops: boolean;
}

export interface AnchoredBody {
  readonly bytes: Uint8Array;
  readonly anchors: Anchors;
}

export const isStructural = ({ flow }: Opcode): boolean =>
  flow === "open" || flow === "arm" || flow === "close";

const CATCH_ALL_REF = 3;

const isNonNull = (type: ValType): boolean => type.kind === "ref" && !type.nullable;

class Anchoring {
  private readonly out: Writer;
  private tokens: Int32Array;
  private tokenCount = 0;
  private readonly guards = new Map<number, Guard>();
  private readonly locals: ValType[] = [];
  private readonly localsByUse = new Map<string, number>();
  private readonly openers: number[] = [];
  /** How many constructs of the output enclose the label of each open one; the function's comes first. */
  private readonly levels = [0];
  /** For each open construct, the guard's type where it or its arm has one. */
  private readonly guardTypes: (FuncType | undefined)[] = [];
  /** A local that cannot be null must be set on every way to its use, which an `alt` probe may undo. */
  private readonly loosensLocals: boolean;
  private depth = 0;
  /** Instructions from here up to the current one are yet to be copied. */
  private copied = 0;
  private readonly relabeller = new Relocator({
    label: (label) => this.depth - this.levels[this.levels.length - 1 - label],
  });

  constructor(
    private readonly code: Code,
    private readonly control: Control,
    private readonly plan: AnchorPlan,
  ) {
    this.out = new Writer(code.body.length + 16);
    this.tokens = new Int32Array(2 * code.length);
    this.loosensLocals = plan.isReplaceable(OP["local.set"]) || plan.isReplaceable(OP["local.tee"]);
  }

  /** Copies the instructions ahead of `index`, and passes over those up to `next`. */
  private flush(index: number, next = index): Writer {
    const { body, pcs } = this.code;
    if (this.copied < index) this.out.range(body, pcs[this.copied], pcs[index]);
    this.copied = next;
    return this.out;
  }

  private note(token: number, { id }: Opcode): void {
    if (this.tokenCount === this.tokens.length) {
      const larger = new Int32Array(2 * this.tokenCount);
      larger.set(this.tokens);
      this.tokens = larger;
    }
    this.tokens[this.tokenCount++] = token;
    this.tokens[this.tokenCount++] = id;
  }

  private add(opcode: Opcode, token: number = TOKEN.filler): Writer {
    this.note(token, opcode);
    return this.out.byte(opcode.code);
  }

  private addDrops(count: number): void {
    for (; count > 0; count--) {
      this.add(OP.drop);
      if (this.plan.hasLookalikes) this.add(OP.nop, TOKEN.dropMark);
    }
  }

  private local(use: string, type: ValType): number {
    const key = use + JSON.stringify(type);
    if (!this.localsByUse.has(key))
      this.localsByUse.set(key, this.code.localCount + this.locals.push(type) - 1);
    return this.localsByUse.get(key)!;
  }

  /** A reference that cannot be null has no value to stand in for it. */
  private resultLocals(use: string, types: readonly ValType[]): (number | undefined)[] {
    return types.map((type, at) => (isNonNull(type) ? undefined : this.local(use + at, type)));
  }

  private addGets(locals: readonly (number | undefined)[]): void {
    if (locals.includes(undefined)) this.add(OP.unreachable);
    else for (const local of locals) this.out.byte(OP["local.get"].code).unsigned(local!);
  }

  private blockType(type: FuncType): void {
    if (type.params.length + type.results.length === 0) this.out.byte(EMPTY_BLOCK);
    else this.out.signed(this.plan.typeIndex(type));
  }

  private openGuard(index: number, type: FuncType, results: readonly ValType[]): void {
    const { operands: types } = signatureOf(this.code, this.code.instruction(index));
    const operands = types.map((each, at) => this.local(`operand${at}`, each!));
    this.guards.set(index, { operands, results: this.resultLocals("result", results) });
    for (const local of operands.toReversed()) this.out.byte(OP["local.set"].code).unsigned(local);
    this.add(OP["i32.const"], TOKEN.switch - index).byte(1);
    this.add(OP.if);
    this.blockType(type);
    this.addGets(operands);
    this.depth++;
  }

  private closeGuard(replaced?: FuncType): void {
    if (replaced) {
      this.out.byte(OP.else.code);
      this.addDrops(replaced.params.length);
      this.addGets(this.resultLocals("result", replaced.results));
    }
    this.out.byte(OP.end.code);
    this.depth--;
  }

  /** Notes the instruction's node, and corrects its labels if a guard lies in between. */
  private keep(index: number, opcode: Opcode, hasNode: boolean): void {
    if (hasNode) this.note(index, opcode);
    if (this.depth === this.openers.length || opcode.flow === undefined) return;
    const { body, pcs } = this.code;
    this.relabeller.instructions(this.flush(index, index + 1), body.subarray(pcs[index], pcs[index + 1]));
  }

  private open(index: number, opcode: Opcode): void {
    const type = this.plan.isReplaceable(opcode) ? constructType(this.code, index) : undefined;
    if (type) {
      this.flush(index);
      this.openGuard(index, type, type.results);
      // Binaryen's writer searches all of a labelled block that is alone in an arm: quadratic, where they nest.
      this.add(OP.nop);
    }
    this.keep(index, opcode, opcode !== OP.block);
    this.openers.push(index);
    this.levels.push(++this.depth);
    this.guardTypes.push(type);
  }

  private arm(index: number, opcode: Opcode): void {
    if (!this.plan.isReplaceable(opcode)) return;
    const type = constructType(this.code, this.openers.at(-1)!);
    this.flush(index + 1);
    this.openGuard(index, type, type.results);
  }

  private close(index: number, opcode: Opcode): void {
    const opener = this.openers.pop()!;
    if (this.depth > this.levels.pop()!) {
      this.flush(index);
      this.closeGuard(constructType(this.code, opener));
    }
    this.depth--;
    this.keep(index, opcode, false);
    const guardType = this.guardTypes.pop();
    if (!guardType && !this.control.neverFinish.has(opener)) return;
    this.flush(index + 1);
    if (guardType) this.closeGuard(guardType);
    else this.add(OP.unreachable);
  }

  private guardedJump(index: number, opcode: Opcode): void {
    const carried = isThrow(opcode)
      ? []
      : carriedValues(this.code, this.code.instruction(index), this.openers);
    this.flush(index);
    this.openGuard(index, { params: carried, results: carried }, []);
    this.keep(index, opcode, true);
    this.closeGuard();
    const leftOver = this.control.stackMismatches.get(index);
    if (leftOver === undefined) return;
    this.addDrops(leftOver);
    this.addGets(this.resultLocals("zero", constructType(this.code, this.openers.at(-1) ?? -1).results));
  }

  private restoreNonNull(index: number, opcode: Opcode): void {
    if (opcode !== OP["local.get"] && opcode !== OP["local.tee"]) return;
    const [local] = this.code.instruction(index).values;
    if (local < this.code.type.params.length || !isNonNull(this.code.localType(local)!)) return;
    this.flush(index + 1);
    this.add(OP["ref.as_non_null"]);
  }

  private instructions(): void {
    const { code, plan } = this;
    const { live } = this.control;
    let followsNode = false;
    let deadDepth = 0;
    for (let index = 0; index < code.length; index++) {
      const opcode = code.opcode(index);
      const { flow } = opcode;
      const endsArm = flow === "arm" || flow === "close";
      if (!live[index] && (deadDepth > 0 || !endsArm)) {
        deadDepth += flow === "open" ? 1 : flow === "close" ? -1 : 0;
        this.flush(index, index + 1);
        followsNode = false;
        continue;
      }
      if (!followsNode && live[index] && (endsArm ? plan.anchors : opcode === OP.br && plan.hasLookalikes)) {
        this.flush(index);
        this.add(OP.nop, endsArm ? index : TOKEN.filler);
      }
      followsNode = false;
      if (flow === "open") this.open(index, opcode);
      else if (flow === "arm") this.arm(index, opcode);
      else if (flow === "close" && index < code.length - 1) this.close(index, opcode);
      else if (flow === "leave" && plan.isReplaceable(opcode)) this.guardedJump(index, opcode);
      else if (flow !== "close") {
        followsNode = true;
        this.keep(index, opcode, true);
        if (this.loosensLocals) this.restoreNonNull(index, opcode);
        if (opcode !== OP.drop || !plan.hasLookalikes) continue;
        this.flush(index + 1);
        this.add(OP.nop, TOKEN.dropMark);
      }
    }
    this.flush(code.length - 1);
  }

  /** The handler's construct takes the place of the function's label, so no label inside changes. */
  private underHandler(): void {
    const { out, plan } = this;
    const isLegacy = plan.handler === "legacy-exceptions";
    if (!isLegacy) writeValType(out.byte(OP.block.code), refType(HEAP.exn));
    this.add(isLegacy ? OP.try : OP.try_table);
    this.blockType(constructType(this.code, -1));
    if (!isLegacy) out.bytes([1, CATCH_ALL_REF, 0]);
    this.instructions();
    if (isLegacy) {
      out.byte(OP.catch_all.code);
      this.add(OP.rethrow, TOKEN.handler).bytes([0, OP.end.code]);
      return;
    }
    out.byte(OP.end.code);
    this.add(OP.nop);
    this.add(OP.br).bytes([1, OP.end.code]);
    this.add(OP.throw_ref, TOKEN.handler);
  }

  finish(): AnchoredBody {
    if (this.plan.handler) this.underHandler();
    else this.instructions();
    const groups = [
      ...readLocalGroups(new Reader(this.code.body)).map(({ count, type }) => ({
        count,
        type: this.loosensLocals && type.kind === "ref" ? refType(type.heap) : type,
      })),
      ...this.locals.map((type) => ({ count: 1, type })),
    ];
    const body = new Writer(this.out.length + 16);
    body.vector(groups, ({ count, type }) => writeValType(body.unsigned(count), type));
    body.bytes(this.out.finish()).byte(OP.end.code);
    const tokens = this.tokens.subarray(0, this.tokenCount);
    return {
      bytes: body.finish(),
      anchors: { tokens, guards: this.guards, marksDrops: this.plan.hasLookalikes },
    };
  }
}

/** Dead code is left out: Binaryen would not keep its order, and no probe fires there. */
export function anchor(code: Code, control: Control, plan: AnchorPlan): AnchoredBody {
  return new Anchoring(code, control, plan).finish();
}
