// Where each value of a function comes from, followed through locals, blocks and the addition of constants.
import { analyseControl, endOf, type Control } from "./control.js";
import { branchLabels, type Instruction } from "./instruction.js";
import { funcTypeAt } from "./module.js";
import { OP, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";
import { constructType, signatureOf } from "./signature.js";

/** What made a value: a parameter, an instruction, or the meeting of several ways. */
export interface Source {
  readonly param?: number;
  readonly opcode?: Opcode;
  /** The instruction's operands, or the value on each way. */
  readonly inputs: readonly Value[];
}

/** A constant has no source. Constants are followed only in 32 bits. */
export interface Value {
  readonly source?: Source;
  readonly offset: number;
}

export const isAt = (value: Value | undefined, base: Value, distance = 0): boolean =>
  value !== undefined && value.source === base.source && value.offset === base.offset + distance;

/** The values that may have become this one, where ways meet. */
export function alternativesOf(value: Value): Value[] {
  const found = new Set([value]);
  for (const { source, offset } of found)
    if (source && !source.opcode && offset === 0) source.inputs.forEach((input) => found.add(input));
  return [...found];
}

/** The value, and those that it is computed from in at most so many steps. */
export const partsOf = (value: Value, steps: number): Value[] => [
  value,
  ...(steps > 0 ? (value.source?.inputs ?? []) : []).flatMap((input) => partsOf(input, steps - 1)),
];

/** Instructions that run together. The way back to the head of a loop is left out, so blocks form no cycle. */
interface Block {
  readonly start: number;
  readonly predecessors: readonly Block[];
  /** The nearest block that lies on every way here. */
  readonly dominator?: Block;
}

/** An instruction that can run. */
export interface Step extends Instruction {
  readonly index: number;
  readonly block: Block;
  readonly operands: readonly Value[];
  readonly result?: Value;
}

interface Way {
  readonly from: Block;
  readonly locals: readonly Value[];
  readonly carried: readonly Value[];
}

interface Construct {
  readonly opener: number;
  readonly height: number;
  /** The way into an `else` or a handler. */
  other?: Way;
  readonly waysOut: Way[];
}

const unknown = (): Value => ({ source: { inputs: [] }, offset: 0 });

function meet(values: readonly Value[]): Value {
  if (values.every((value) => isAt(value, values[0]))) return values[0];
  return { source: { inputs: [...new Set(values)] }, offset: 0 };
}

function commonDominator(left: Block, right: Block): Block {
  while (left !== right) {
    if (left.start >= right.start && left.dominator) left = left.dominator;
    else right = right.dominator!;
  }
  return left;
}

const plus = ({ source, offset }: Value, more: number): Value => ({ source, offset: (offset + more) | 0 });

function compute({ opcode, values }: Instruction, inputs: readonly Value[]): Value {
  const [left, right] = inputs;
  if (opcode === OP["i32.const"]) return { offset: values[0] };
  if (opcode === OP["i32.add"] && !left.source) return plus(right, left.offset);
  if (opcode === OP["i32.add"] && !right.source) return plus(left, right.offset);
  if (opcode === OP["i32.sub"] && !right.source) return plus(left, -right.offset);
  return { source: { opcode, inputs }, offset: 0 };
}

export class ValueFlow {
  readonly steps: Step[] = [];
  readonly params: readonly Value[];
  /** All that the function may give as its first result. */
  readonly returned: Value[] = [];

  private readonly control: Control;
  private readonly open: Construct[] = [{ opener: -1, height: 0, waysOut: [] }];
  /** For each instruction, the block from which control arrives. */
  private readonly blocks: (Block | undefined)[] = [];
  private readonly stack: Value[] = [];
  private locals: Value[];
  /** Nothing, in dead code. */
  private block?: Block = { start: -1, predecessors: [] };

  /** `resultOf` gives what a function returns, where that is one of its parameters plus a constant. */
  constructor(
    readonly code: Code,
    private readonly resultOf?: (fid: number) => Value | undefined,
  ) {
    this.control = analyseControl(code, () => false);
    this.params = code.type.params.map((_, param) => ({ source: { param, inputs: [] }, offset: 0 }));
    this.locals = Array.from({ length: code.localCount }, (_, at) => this.params[at] ?? { offset: 0 });
    const [{ waysOut }] = this.open;
    for (let index = 0; index < code.length; index++) this.visit(index, code.instruction(index));
    for (const { carried } of waysOut)
      if (carried.length > 0) this.returned.push(...alternativesOf(carried[0]));
  }

  /** The steps that lie on every way to this one, in their order. */
  dominating({ block, index }: Step): Step[] {
    const blocks = new Set<Block>();
    for (let each: Block | undefined = block; each; each = each.dominator) blocks.add(each);
    return this.steps.filter((step) => step.index < index && blocks.has(step.block));
  }

  /** The indices of the instructions that lie on some way from one step to the other, past the first. */
  between(first: Step, last: Step): number[] {
    const leading = new Set([last.block]);
    for (const block of leading)
      if (block.start > first.index) block.predecessors.forEach((each) => leading.add(each));
    const following = new Set([first.block]);
    const found: number[] = [];
    for (let index = first.index + 1; index <= last.index; index++) {
      const block = this.blocks[index];
      if (!block || !leading.has(block)) continue;
      if (block.predecessors.some((each) => following.has(each))) following.add(block);
      if (following.has(block)) found.push(index);
    }
    return found;
  }

  private top(count: number): Value[] {
    return this.stack.slice(this.stack.length - count);
  }

  private wayOut(count: number): Way {
    return { from: this.block!, locals: [...this.locals], carried: this.top(count) };
  }

  private enter(start: number, ways: readonly Way[]): void {
    const predecessors = ways.map(({ from }) => from);
    this.block = undefined;
    if (ways.length === 0) return;
    this.block = { start, predecessors, dominator: predecessors.reduce(commonDominator) };
    const met = (part: "locals" | "carried"): Value[] =>
      ways[0][part].map((_, at) => meet(ways.map((way) => way[part][at])));
    this.locals = met("locals");
    this.stack.push(...met("carried"));
  }

  /** The locals as they may be anywhere in a construct. */
  private localsWithin(opener: number): Value[] {
    const { code } = this;
    const locals = [...this.locals];
    for (let index = endOf(code, this.control, opener); index > opener; index--) {
      const opcode = code.opcode(index);
      if (opcode === OP["local.set"] || opcode === OP["local.tee"])
        locals[code.firstIndex(index)] = unknown();
    }
    return locals;
  }

  private branch(label: number, way: (count: number) => Way): void {
    const { opener, waysOut } = this.open[this.open.length - 1 - label];
    if (opener < 0 || this.code.opcode(opener) !== OP.loop)
      waysOut.push(way(constructType(this.code, opener).results.length));
  }

  private openConstruct(opener: number, instruction: Instruction): void {
    const { opcode } = instruction;
    const count = this.block ? constructType(this.code, opener).params.length : 0;
    const construct: Construct = { opener, height: this.stack.length - count, waysOut: [] };
    if (this.block && opcode === OP.loop) {
      this.locals = this.localsWithin(opener);
      this.stack.fill(unknown(), construct.height);
    } else if (this.block && opcode === OP.if) construct.other = this.wayOut(count);
    else if (this.block && opcode !== OP.block) {
      const thrown = { from: this.block, locals: this.localsWithin(opener), carried: [] };
      construct.other = thrown;
      for (const label of branchLabels(instruction))
        this.branch(label, (length) => ({ ...thrown, carried: Array.from({ length }, unknown) }));
    }
    this.open.push(construct);
    if (this.block && opcode !== OP.block) this.enter(opener + 1, [this.wayOut(0)]);
  }

  private endArm(index: number, { opcode, values }: Instruction): void {
    const { code } = this;
    const construct = this.open.at(-1)!;
    const { opener, height, other, waysOut } = construct;
    if (this.block) waysOut.push(this.wayOut(constructType(code, opener).results.length));
    this.stack.length = height;
    if (opcode.flow === "close") {
      this.open.pop();
      return this.enter(index + 1, other && code.opcode(opener) === OP.if ? [...waysOut, other] : waysOut);
    }
    this.enter(index + 1, other ? [other] : []);
    if (opcode === OP.else) construct.other = undefined;
    if (opcode === OP.catch)
      this.stack.push(...funcTypeAt(code.module, code.module.tags[values[0]]).params.map(unknown));
  }

  private execute(index: number, instruction: Instruction, block: Block): void {
    const { opcode, values } = instruction;
    const signature = signatureOf(this.code, instruction);
    const operands = this.stack.splice(this.stack.length - signature.operands.length);
    let results = signature.results.map(() => compute(instruction, operands));
    const sum = opcode === OP.call ? this.resultOf?.(values[0]) : undefined;
    if (sum) results = [plus(operands[sum.source!.param!], sum.offset)];
    else if (opcode === OP["local.get"]) results = [this.locals[values[0]]];
    else if (opcode.category === "local") {
      this.locals[values[0]] = operands[0];
      results = results.map(() => operands[0]);
    }
    this.steps.push({ ...instruction, index, block, operands, result: results[0] });
    if (opcode.flow === "open") return;
    if (opcode.flow === "tailcall") this.returned.push(...results.slice(0, 1));
    const labels = opcode === OP.return ? [this.open.length - 1] : branchLabels(instruction);
    // A branch on a reference may take that along, which is no longer on the stack.
    const carried = (length: number): Value[] =>
      opcode.operands[0] === "ref" ? Array.from({ length }, unknown) : this.top(length);
    for (const label of new Set(labels))
      this.branch(label, (count) => ({ ...this.wayOut(0), carried: carried(count) }));
    this.stack.push(...results);
    if (opcode.flow === "branch") this.enter(index + 1, [this.wayOut(0)]);
    else if (opcode.flow === "leave" || opcode.flow === "tailcall") this.block = undefined;
  }

  private visit(index: number, instruction: Instruction): void {
    const { flow } = instruction.opcode;
    this.blocks.push(this.block);
    if (flow === "arm" || flow === "close") return this.endArm(index, instruction);
    if (this.block) this.execute(index, instruction, this.block);
    if (flow === "open") this.openConstruct(index, instruction);
  }
}
