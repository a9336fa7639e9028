// One function of the application in the IR: the types at each instruction, and the ways to put code around it.
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { isStructural, type Anchors, type Guard } from "./anchor.js";
import type { Assembler, Ops } from "./assembler.js";
import { api, storeWord, type IrType, type Node } from "./binaryen.js";
import { nodeIn, slotsOf, typeOf, type Slot } from "./children.js";
import { requireFit } from "./code-size.js";
import type { IrFunction } from "./module.js";
import { pair, type Pairing } from "./pairing.js";
import { NONE, tupleType, valuesOf } from "./types.js";

/** Code must be added in the order of the instructions, and leave the stack as it found it. */
export class FunctionTree {
  /** Whether each instruction is to get a mark. */
  needsMarks = false;
  private readonly root: Slot;
  private readonly pairing: Pairing;
  /** The nodes as they were read; their slots come to hold wrappers. */
  private readonly nodes: Uint32Array;
  private readonly guards: ReadonlyMap<number, Guard>;
  private readonly bytesAhead: number;

  constructor(
    readonly fn: IrFunction,
    private readonly code: Code,
    anchors: Anchors,
    private readonly asm: Assembler,
    /** The module that owns the function's nodes. */
    private readonly owner: number,
  ) {
    const body = api.FunctionGetBody(fn.ptr);
    const holder = asm.sequence(body, typeOf(body));
    api.FunctionSetBody(fn.ptr, holder);
    [this.root] = slotsOf(holder);
    this.pairing = pair(this.root, code, anchors);
    this.guards = anchors.guards;
    this.bytesAhead = asm.leastBytes;
    const { slots } = this.pairing;
    this.nodes = new Uint32Array(slots.length);
    for (let index = 0; index < slots.length; index++) {
      if (slots[index] === 0) continue;
      this.nodes[index] = nodeIn(slots[index]);
      if (this.isAnchor(index)) storeWord(slots[index], asm.nothing);
    }
  }

  private isAnchor(index: number): boolean {
    const { flow } = this.code.opcode(index);
    return flow === "arm" || flow === "close";
  }

  guard(index: number): Guard | undefined {
    return this.guards.size === 0 ? undefined : this.guards.get(index);
  }

  get hasHandler(): boolean {
    return this.pairing.handler !== undefined;
  }

  /** The instruction's own node, or 0. */
  nodeAt(index: number): Node {
    return this.nodes[index];
  }

  /** Whether `before` can reach the instruction. */
  hasBefore(index: number): boolean {
    return this.nodes[index] !== 0;
  }

  /** Whether `after` can. */
  hasAfter(index: number): boolean {
    return (
      index >= 0 && this.nodes[index] !== 0 && !isStructural(this.code.opcode(index)) && !this.guard(index)
    );
  }

  private operandSlots(index: number): Slot[] {
    const opcode = this.code.opcode(index);
    if (!isStructural(opcode)) return slotsOf(this.nodes[index]);
    return opcode === OP.if ? slotsOf(this.nodes[index]).slice(0, 1) : [];
  }

  /** All that the node takes, bottom of the stack first. Fewer than its operands if one of them always traps. */
  inputTypes(index: number): IrType[] {
    const guard = this.guard(index);
    if (guard) return guard.operands.map((local) => this.fn.localType(local));
    return this.nodes[index]
      ? this.operandSlots(index).flatMap((slot) => valuesOf(typeOf(nodeIn(slot))))
      : [];
  }

  outputTypes(index: number): readonly IrType[] {
    return this.hasAfter(index) ? valuesOf(typeOf(this.nodes[index])) : [];
  }

  /** The rest of a function that is too large already could take minutes. */
  private requireRoom(): void {
    requireFit(this.code.fid, this.asm.leastBytes - this.bytesAhead);
  }

  private wrap(slot: Slot, ahead: Ops, behind: Ops): void {
    const node = nodeIn(slot);
    storeWord(slot, this.asm.sequence([ahead, node, behind], typeOf(node), this.owner));
    this.requireRoom();
  }

  private beforeSlot(slot: Slot, operands: readonly Slot[], ops: Ops): void {
    if (operands.length > 0) this.wrap(operands.at(-1)!, [], ops);
    else this.wrap(slot, ops, []);
  }

  /** The operands are on the stack. */
  before(index: number, ops: Ops): void {
    const slot = this.pairing.slots[index];
    if (this.isAnchor(index)) this.wrap(slot, [], ops);
    else this.beforeSlot(slot, this.operandSlots(index), ops);
  }

  /** The results are on the stack. */
  after(index: number, ops: Ops): void {
    this.wrap(this.pairing.slots[index], [], ops);
  }

  /** The operands are in the guard's locals. */
  beforeGuard(index: number, ops: Ops): void {
    this.wrap(this.pairing.switches.get(index)!, [], ops);
  }

  /** `ops` gives an `i32`: whether the guarded instruction is to run. */
  decide(index: number, ops: Ops): void {
    this.beforeGuard(index, [this.asm.drop, ops]);
  }

  /** `build` finds the inputs on the stack, and gets the instruction alone to use or to leave out. */
  replace(index: number, build: (instruction: Node) => Ops): void {
    const [node, outer] = [this.nodes[index], this.pairing.slots[index]];
    // Code ahead of an instruction without operands has wrapped it.
    const slot = nodeIn(outer) === node ? outer : slotsOf(nodeIn(outer)).at(-1)!;
    const type = typeOf(node);
    const operands = this.operandSlots(index).map((each) => {
      const operand = nodeIn(each);
      storeWord(each, this.asm.popOf(typeOf(operand)));
      return operand;
    });
    storeWord(slot, this.asm.sequence([operands, build(node)], type));
    this.requireRoom();
  }

  /** Runs when an exception leaves the function. */
  inHandler(ops: Ops): void {
    const slot = this.pairing.handler!;
    this.beforeSlot(slot, slotsOf(nodeIn(slot)), ops);
  }

  /** `behind` finds the results on the stack, also after a branch to `label`. */
  surround(label: string, behind: Ops): void {
    const type = tupleType(this.fn.results);
    const body = this.asm.block(label, nodeIn(this.root), type);
    // Without results, Binaryen finds that a body which ends in a jump never finishes.
    if (type === NONE) api.ExpressionSetType(body, NONE);
    storeWord(this.root, this.asm.sequence([body, behind], type));
  }
}
