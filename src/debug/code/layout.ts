// The nesting of one function, and the types on its operand stack at each instruction.
import { funcTypeAt } from "../../wasm/module.js";
import { OP, OPCODES } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { constructType } from "../../wasm/signature.js";
import { findStackMismatches } from "../../wasm/stack.js";
import { VAL, type FuncType, type ValType } from "../../wasm/types.js";
import { effectOf, type Effect } from "./effects.js";

/** An operand stack, by its top. Equal stacks are one object. */
export interface Stack {
  readonly height: number;
  readonly type: ValType;
  /** Its position in `Layout.slots`. */
  readonly slot: number;
  readonly below?: Stack;
  readonly above: Map<string, Stack>;
}

/** A block, loop, `if` or `try`, or the function's body, whose opener is -1. */
export interface Construct {
  readonly opener: number;
  readonly type: FuncType;
  readonly isLoop: boolean;
  readonly isInLoop?: boolean;
  /** The operands that wait outside it. */
  readonly base: Stack;
  readonly outer?: Construct;
  /** The indices of its `else` or catch clauses, and last that of its `end`. */
  readonly dividers: number[];
}

const keyOf = (type: ValType): string => (type.kind === "ref" ? `${type.nullable}${type.heap}` : type.kind);
const PLAIN: Partial<Record<string, ValType>> = { ...VAL, u32: VAL.i32, u64: VAL.i64 };

/** By opcode, for the many that need no decoding. */
const FIXED_EFFECTS = OPCODES.map(({ flow, takes, operands, results }): Effect | undefined =>
  !flow && !takes && results.every((type) => PLAIN[type])
    ? { pops: operands.length, pushes: results.map((type) => PLAIN[type]!) }
    : undefined,
);

const labelTypes = ({ isLoop, type }: Construct): readonly ValType[] => (isLoop ? type.params : type.results);

export function outerOf(construct: Construct, levels: number): Construct {
  for (; levels > 0; levels--) construct = construct.outer!;
  return construct;
}

/** The entries of a stack above a height, bottom first. */
export function entriesOf(stack: Stack, above = 0): Stack[] {
  const entries = [];
  for (; stack.height > above; stack = stack.below!) entries.push(stack);
  return entries.reverse();
}

export function dropped(stack: Stack, count: number): Stack {
  for (; count > 0; count--) stack = stack.below!;
  return stack;
}

export class Layout {
  readonly locals: readonly ValType[];
  /** The added locals that hold operands: one for each type that occurs at each height. */
  readonly slots: ValType[] = [];
  /** Ahead of each instruction that can run. */
  readonly stacks: (Stack | undefined)[];
  /** The innermost around each such instruction. An `else` or `end` is inside its own. */
  readonly constructs: Construct[];
  /** How many operands each instruction leaves untouched. */
  readonly kept: Uint32Array;
  private readonly slotsByKey = new Map<string, number>();
  private stackMismatches?: ReadonlyMap<number, number>;

  constructor(
    readonly code: Code,
    private readonly hasTypedReferences: boolean,
  ) {
    this.locals = Array.from({ length: code.localCount }, (_, local) => code.localType(local)!);
    [this.stacks, this.constructs] = [Array(code.length), Array(code.length)];
    this.kept = new Uint32Array(code.length);
    this.walk();
  }

  /** A generous guess at the bytes that a call takes on the engine's stack. */
  get frameSize(): number {
    return 128 + 16 * (this.locals.length + this.slots.length);
  }

  private push(stack: Stack, types: readonly ValType[]): Stack {
    for (const type of types) {
      const key = keyOf(type);
      if (!stack.above.has(key)) {
        const height = stack.height + 1;
        const slotKey = `${height} ${key}`;
        if (!this.slotsByKey.has(slotKey)) this.slotsByKey.set(slotKey, this.slots.push(type) - 1);
        stack.above.set(key, {
          height,
          type,
          slot: this.slotsByKey.get(slotKey)!,
          below: stack,
          above: new Map(),
        });
      }
      stack = stack.above.get(key)!;
    }
    return stack;
  }

  /** The user may skip an `unreachable`, so the code after one counts as live if it fits the stack. */
  private goesOnAfter(index: number): boolean {
    const { code } = this;
    if (code.opcode(index) !== OP.unreachable) return false;
    let next = index;
    while (code.opcode(next) === OP.unreachable) next++;
    if (code.opcode(next).flow === "arm" || code.opcode(next).flow === "close") return false;
    return !(this.stackMismatches ??= findStackMismatches(code, (opcode) => opcode === OP.unreachable)).has(
      index,
    );
  }

  /** The last instruction of the arm in which `index` stands. */
  private lastOfArm(index: number): number {
    for (let depth = 0; ; index++) {
      const { flow } = this.code.opcode(index + 1);
      if (depth === 0 && (flow === "arm" || flow === "close")) return index;
      depth += Number(flow === "open") - Number(flow === "close");
    }
  }

  private armStack({ base, type }: Construct, index: number): Stack {
    const { opcode, values } = this.code.instruction(index);
    const { module } = this.code;
    if (opcode === OP.catch) return this.push(base, funcTypeAt(module, module.tags[values[0]]).params);
    return opcode === OP.else ? this.push(base, type.params) : base;
  }

  private walk(): void {
    const { code, hasTypedReferences } = this;
    let stack: Stack = { height: 0, type: VAL.i32, slot: -1, above: new Map() };
    const type = constructType(code, -1);
    let construct: Construct = { opener: -1, type, isLoop: false, base: stack, dividers: [] };
    const context = {
      code,
      index: 0,
      hasTypedReferences,
      operand: (position: number) => dropped(stack, position).type,
      labelTypes: (label: number) => labelTypes(outerOf(construct, label)),
    };
    for (let index = 0; index < code.length; index++) {
      const opcode = code.opcode(index);
      const { flow } = opcode;
      this.stacks[index] = stack;
      this.constructs[index] = construct;
      if (flow === "open") {
        const type = constructType(code, index);
        const base = dropped(stack, opcode.operands.length + type.params.length);
        const isLoop = opcode === OP.loop;
        construct = {
          opener: index,
          type,
          isLoop,
          isInLoop: isLoop || construct.isInLoop,
          base,
          outer: construct,
          dividers: [],
        };
        stack = this.push(base, type.params);
      } else if (flow === "arm") {
        construct.dividers.push(index);
        stack = this.armStack(construct, index);
      } else if (flow === "close") {
        construct.dividers.push(index);
        stack = this.push(construct.base, construct.type.results);
        construct = construct.outer!;
      } else if (flow === "leave" || flow === "tailcall") {
        this.kept[index] = stack.height;
        if (this.goesOnAfter(index)) continue;
        index = this.lastOfArm(index);
        stack = this.push(construct.base, construct.type.results);
      } else {
        context.index = index;
        const { pops, pushes } = FIXED_EFFECTS[opcode.id] ?? effectOf(context);
        stack = dropped(stack, pops);
        this.kept[index] = stack.height;
        stack = this.push(stack, pushes);
      }
    }
  }

  /** The `else`, catch clause or `end` that closes the arm in which an instruction stands. */
  endOfArm(index: number): number {
    return this.constructs[index].dividers.find((divider) => divider >= index)!;
  }
}
