// The instructions by which a function takes bytes from the stack in linear memory: for its frame, to align that, or for `alloca`.
import type { Instruction } from "../instruction.js";
import { OP, type Opcode } from "../opcodes/index.js";
import type { Code } from "../scan.js";
import { signatureOf } from "../signature.js";

/** C's ABI keeps the stack pointer at a multiple of this. */
export const STACK_ALIGNMENT = 16;

export interface StackUse {
  /** The indices of the instructions that lower the pointer. */
  readonly lowerings: ReadonlySet<number>;
  /** The bytes that the prologue takes, if that is a constant. */
  readonly frameSize: number;
  /** How many instructions store the pointer. A function that calls nothing need not. */
  readonly stores: number;
}

/** What is known of a value. */
interface Value {
  readonly constant?: number;
  readonly isAligned?: boolean;
  /** Whether it is the stack pointer: as it was read, or lowered by aligned amounts. */
  readonly isPointer?: boolean;
  /** If an instruction has lowered it, which one, and from what. */
  readonly lowering?: { readonly index: number; readonly from: Value };
  /** The lowered pointer that it is an offset from. */
  readonly frame?: Value;
}

const UNKNOWN: Value = {};

const isAligned = ({ constant, isAligned }: Value): boolean =>
  constant === undefined ? !!isAligned : constant % STACK_ALIGNMENT === 0;

/** The operation, whether addresses have 32 or 64 bits. */
const operationOf = ({ name }: Opcode): string => name.replace(/^i(32|64)\./, "");

function givesAligned(operation: string, left: Value, right: Value): boolean {
  if (operation === "shl") return 2 ** (right.constant ?? 0) >= STACK_ALIGNMENT;
  if (operation === "and" || operation === "mul") return isAligned(left) || isAligned(right);
  return (operation === "add" || operation === "sub") && isAligned(left) && isAligned(right);
}

/** `wasm-opt` writes `x - 64` as `x + -64`, and `x + 64` as `x - -64`. A mask aligns a frame. */
function lowers(operation: string, { constant }: Value): boolean {
  if (operation === "sub") return (constant ?? 1) > 0;
  return (operation === "add" || operation === "and") && (constant ?? 0) < 0;
}

const frameOf = (value: Value): Value | undefined => (value.isPointer ? value : value.frame);
const isAsRead = ({ isPointer, lowering }: Value): boolean => !!isPointer && !lowering;

function arithmetic(index: number, operation: string, left: Value, right: Value): Value {
  // wasm-bindgen exports a function that adds any amount to the pointer.
  if (operation === "add" && isAsRead(right) && left.constant === undefined)
    return { lowering: { index, from: right } };
  const frame = operation === "add" ? (frameOf(left) ?? frameOf(right)) : undefined;
  const result = { isAligned: givesAligned(operation, left, right), frame };
  if (!lowers(operation, right)) return result;
  return { ...result, isPointer: left.isPointer && isAligned(right), lowering: { index, from: left } };
}

const addressesAmong = ({ opcode, memarg }: Instruction, inputs: readonly Value[]): readonly Value[] =>
  memarg ? inputs.slice(0, 1) : opcode.category === "memory" ? inputs : [];

const countAccesses = (code: Code, opcode: Opcode, pointer: number): number =>
  code.indicesOf(opcode).filter((index) => code.firstIndex(index) === pointer).length;

/**
 * Follows values in the order of the text. A local holds what was last assigned to it, until the construct of that
 * assignment ends. Unlike `ValueFlow`, that knows the pointer inside a loop, and takes linear time in any function.
 */
class StackWalk {
  readonly lowerings = new Set<number>();
  frameSize = 0;
  private stack: Value[] = [];
  private readonly locals = new Map<number, Value>();
  /** For each open construct, the locals that it has assigned. */
  private readonly assigned: number[][] = [[]];

  constructor(
    private readonly code: Code,
    private readonly pointer: number,
  ) {}

  visit(index: number): void {
    const instruction = this.code.instruction(index);
    const { flow } = instruction.opcode;
    if (flow === "arm" || flow === "close")
      this.assigned.pop()!.forEach((local) => this.locals.delete(local));
    if (flow === "arm" || flow === "open") this.assigned.push([]);
    if (flow && flow !== "call") this.stack = [];
    else {
      const { operands, results } = signatureOf(this.code, instruction);
      const inputs = operands.map(() => this.stack.pop() ?? UNKNOWN).reverse();
      // A pointer that is not stored counts only if it is used: QuickJS lowers one to work out a limit of its own.
      for (const address of addressesAmong(instruction, inputs)) this.keep(frameOf(address) ?? UNKNOWN);
      const value = this.compute(index, instruction, inputs);
      results.forEach(() => this.stack.push(value));
    }
  }

  private keep({ lowering }: Value): void {
    for (; lowering && !this.lowerings.has(lowering.index); lowering = lowering.from.lowering)
      this.lowerings.add(lowering.index);
  }

  private compute(index: number, { opcode, values }: Instruction, [left, right]: readonly Value[]): Value {
    const operation = operationOf(opcode);
    if (operation === "const") return { constant: values[0] };
    if (opcode === OP["global.get"]) return { isPointer: values[0] === this.pointer };
    if (opcode === OP["global.set"] && values[0] === this.pointer) this.keep(left);
    if (opcode === OP["local.set"] || opcode === OP["local.tee"]) {
      this.locals.set(values[0], left);
      this.assigned.at(-1)!.push(values[0]);
    }
    if (opcode.category === "local") return this.locals.get(values[0]) ?? UNKNOWN;
    if (!right) return UNKNOWN;
    const result = arithmetic(index, operation, left, right);
    if (result.isPointer && isAsRead(left) && operation !== "and")
      this.frameSize ||= Math.abs(right.constant ?? 0);
    return result;
  }
}

export function stackUseOf(code: Code, pointer: number): StackUse {
  const walk = new StackWalk(code, pointer);
  if (countAccesses(code, OP["global.get"], pointer) > 0)
    for (let index = 0; index < code.length; index++) walk.visit(index);
  const { lowerings, frameSize } = walk;
  return { lowerings, frameSize, stores: countAccesses(code, OP["global.set"], pointer) };
}
