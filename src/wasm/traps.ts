// Which instructions of a function can trap. Memory never shrinks, so an access within reach of an earlier one cannot.
import type { Control } from "./control.js";
import type { Instruction } from "./instruction.js";
import { OP, OPCODES, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";

const NEVER_TRAP = ["arith", "compare", "const", "control", "convert", "global", "local", "misc", "simd"];
const EXCEPTIONS = /^(i(32|64)\.(div|rem|trunc_f)|ref\.as_non_null|unreachable)/;
const HARMLESS = /^(try|ref\.(null|is_null|func|eq|test|i31))|\.(size|drop|fence|convert_(any|extern))$/;
const CAN_TRAP = OPCODES.map(
  ({ name, category, bytes, takes }) =>
    !(NEVER_TRAP.includes(category) || HARMLESS.test(name)) ||
    EXCEPTIONS.test(name) ||
    bytes !== undefined ||
    takes !== undefined,
);
const IS_DIVISION = OPCODES.map(({ name }) => /^i(32|64)\.(div|rem)/.test(name));

/** Whether the instruction traps for some operands. */
export const canTrap = ({ id }: Opcode): boolean => CAN_TRAP[id];

const isConstant = (opcode: Opcode): boolean => opcode === OP["i32.const"] || opcode === OP["i64.const"];
const setsLocal = (opcode: Opcode): boolean => opcode === OP["local.set"] || opcode === OP["local.tee"];
const UNKNOWN = -1;

/** Since the access at `index`, memory 0 is known to hold `extent` bytes from the address in `local`. */
interface Reach {
  readonly local: number;
  readonly extent: number;
  readonly index: number;
  readonly earlier?: Reach;
}

class TrapFinder {
  private readonly traps: Uint8Array;
  /** For each value on top of the stack, the instruction that gave it. */
  private readonly stack: number[] = [];
  private readonly openers: number[] = [];
  private readonly loops: number[] = [];
  private readonly firstBranches = new Map<number, number>();
  /** For each local, the instructions that are yet to set it, the nearest last. */
  private readonly comingSets: number[][] = [];
  private readonly lastSets: number[] = [];
  private readonly reaches: (Reach | undefined)[] = [];
  private readonly trail: Reach[] = [];

  constructor(
    private readonly code: Code,
    private readonly control: Control,
  ) {
    this.traps = new Uint8Array(code.length);
    for (let index = code.length - 1; index >= 0; index--) {
      if (setsLocal(code.opcode(index))) (this.comingSets[code.firstIndex(index)] ??= []).push(index);
    }
  }

  /** Control joins here from a way that parted at `index`. */
  private forgetSince(index: number): void {
    while ((this.trail.at(-1)?.index ?? -1) > index) {
      const reach = this.trail.pop()!;
      if (this.reaches[reach.local] === reach) this.reaches[reach.local] = reach.earlier;
    }
  }

  private followControl(index: number, opcode: Opcode): void {
    const { code, openers } = this;
    while (this.stack.length > 0) this.stack.pop();
    if (opcode.flow === "arm" || opcode.flow === "close") {
      const opener = (opcode.flow === "close" ? openers.pop() : openers.at(-1)) ?? -1;
      if (opener < 0) return;
      if (code.opcode(opener) === OP.loop) this.loops.pop();
      else
        this.forgetSince(
          code.opcode(opener) === OP.block ? (this.firstBranches.get(opener) ?? index) : opener,
        );
      return;
    }
    for (const label of code.labels(index)) {
      const opener = openers[openers.length - 1 - label];
      if (!this.firstBranches.has(opener)) this.firstBranches.set(opener, index);
    }
    if (opcode.flow === "open") openers.push(index);
    if (opcode === OP.loop) this.loops.push(index);
  }

  /** A loop that began after the access may come round with another value in the local. */
  private stillHolds({ local, index }: Reach): boolean {
    const nextSet = this.comingSets[local]?.at(-1) ?? Infinity;
    for (let depth = this.loops.length - 1; this.loops[depth] > index; depth--)
      if (nextSet < this.control.partner[this.loops[depth]]) return false;
    return true;
  }

  private isInBounds(index: number, source: number, { opcode, memarg }: Instruction): boolean {
    const { code } = this;
    if (source === UNKNOWN || memarg!.memory !== 0 || opcode.category === "atomic") return false;
    const extent = Number(memarg!.offset) + opcode.bytes!;
    if (isConstant(code.opcode(source))) {
      const [address] = code.instruction(source).values;
      const { initial, pageSize } = code.module.memories[0];
      return address >= 0 && address + extent <= Math.min(initial * pageSize, Number.MAX_SAFE_INTEGER);
    }
    const local = code.firstIndex(source);
    if (this.lastSets[local] > source) return false;
    const earlier = this.reaches[local];
    if (earlier && earlier.extent >= extent && this.stillHolds(earlier)) return true;
    this.trail.push((this.reaches[local] = { local, extent, index, earlier }));
    return false;
  }

  private isSafe(index: number, opcode: Opcode): boolean {
    const { code, stack } = this;
    if (opcode.bytes !== undefined)
      return this.isInBounds(index, stack.at(-opcode.operands.length) ?? UNKNOWN, code.instruction(index));
    const divisor = stack.at(-1) ?? UNKNOWN;
    if (!IS_DIVISION[opcode.id] || divisor === UNKNOWN) return false;
    return isConstant(code.opcode(divisor)) && code.instruction(divisor).values[0] > 0;
  }

  private followValues(index: number, opcode: Opcode): void {
    const { stack } = this;
    for (let count = opcode.takes ? stack.length : opcode.operands.length; count > 0; count--) stack.pop();
    const isTraceable = isConstant(opcode) || opcode.category === "local";
    for (let count = opcode.results.length; count > 0; count--) stack.push(isTraceable ? index : UNKNOWN);
    if (!setsLocal(opcode)) return;
    const local = this.code.firstIndex(index);
    this.comingSets[local].pop();
    this.lastSets[local] = index;
    this.reaches[local] = undefined;
  }

  find(): Uint8Array {
    for (let index = 0; index < this.code.length; index++) {
      const opcode = this.code.opcode(index);
      if (CAN_TRAP[opcode.id] && !this.isSafe(index, opcode)) this.traps[index] = 1;
      if (opcode.flow) this.followControl(index, opcode);
      else this.followValues(index, opcode);
    }
    return this.traps;
  }
}

/** 1 for each instruction that traps for some operands. */
export function findPossibleTraps(code: Code): Uint8Array {
  const traps = new Uint8Array(code.length);
  for (let index = 0; index < traps.length; index++) traps[index] = Number(CAN_TRAP[code.opcodeIds[index]]);
  return traps;
}

/** 1 for each instruction that may trap, as long as no probe changes an operand or a local. Calls are among them. */
export function findTraps(code: Code, control: Control): Uint8Array {
  return new TrapFinder(code, control).find();
}
