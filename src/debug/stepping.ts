// How far the stepping commands let a program go. An inlined call counts as a call.
import type { Scope } from "../symbols/dwarf/scopes.js";
import type { SourceLine } from "../symbols/lines/index.js";
import { sameLine } from "../symbols/lines/table.js";
import type { Spot } from "../symbols/program/index.js";
import { OP } from "../wasm/opcodes/index.js";
import { spotOf, type Frame } from "./machine/frame.js";
import type { Machine } from "./machine/machine.js";
import { FREELY, ONE_INSTRUCTION } from "./machine/pause.js";
import type { Plan } from "./machine/versions.js";
import type { Goal } from "./run.js";
import type { Symbols } from "./symbols.js";

export const INTO_INSTRUCTION: Goal = { planFor: () => ONE_INSTRUCTION, isReached: () => true };
const OVER_ONE: Plan = { key: "over", stopsAt: () => true };

export function sharedLength(left: readonly Scope[], right: readonly Scope[]): number {
  const first = left.findIndex((scope, at) => scope !== right[at]);
  return first < 0 ? left.length : first;
}

/** Tells the inlined calls of one function apart. */
export const keyOfPath = (path: readonly Scope[]): string =>
  path.map(({ ranges }) => ranges[0]?.low).join("/");

/** Whether the frame at `depth` has returned, or an exception has left it. A tail call only replaces it. */
export const hasLeft = (machine: Machine, depth: number): boolean => machine.lowest <= depth;

/** The inlined calls that a frame was in when it made the call that has just ended. */
function pathOfCall(symbols: Symbols, { layout, index }: Frame): readonly Scope[] {
  const isAfterCall = index > 0 && layout.code.opcode(index - 1).flow === "call";
  return isAfterCall ? symbols.inlinedAt({ fid: layout.code.fid, index: index - 1 }) : [];
}

/** Until a frame has ended, or with a `path` the last of the inlined calls in it. */
export class Finish implements Goal {
  inlined?: number;
  readonly frame: Frame;

  constructor(
    private readonly machine: Machine,
    private readonly symbols: Symbols,
    readonly depth: number,
    private readonly path: readonly Scope[] = [],
  ) {
    this.frame = machine.frames[depth];
  }

  private isOutside(spot: Spot): boolean {
    const { symbols, path } = this;
    // Code without a line belongs to no call, even in the middle of one.
    return symbols.lineAt(spot) !== undefined && sharedLength(path, symbols.inlinedAt(spot)) < path.length;
  }

  planFor(frame: Frame): Plan {
    if (frame !== this.frame || this.path.length === 0) return FREELY;
    const { fid } = spotOf(frame);
    return { key: `out of ${keyOfPath(this.path)}`, stopsAt: (index) => this.isOutside({ fid, index }) };
  }

  isReached(frame: Frame): boolean {
    const hasReturned = hasLeft(this.machine, this.depth);
    if (!hasReturned && !(frame === this.frame && this.isOutside(spotOf(frame)))) return false;
    const path = hasReturned ? pathOfCall(this.symbols, frame) : this.path;
    this.inlined = sharedLength(path, this.symbols.inlinedAt(spotOf(frame)));
    return true;
  }
}

export function overInstruction(machine: Machine): Goal {
  const [start, depth] = [machine.frames.at(-1), machine.frames.length - 1];
  return {
    planFor: (frame) => (frame === start ? OVER_ONE : FREELY),
    isReached: (frame) => frame === start || hasLeft(machine, depth),
  };
}

/** Which lines a step may stop at. */
export class LineRules {
  /** Someone who reads their own source does not want to land in a library's that is not at hand. */
  readonly needsSource: boolean;

  constructor(
    readonly symbols: Symbols,
    from?: SourceLine,
  ) {
    this.needsSource = from !== undefined && symbols.source(from.file) !== undefined;
  }

  shownLine(spot: Spot, inlined: number): SourceLine | undefined {
    const line = this.symbols.lineAt(spot, inlined);
    return line && (!this.needsSource || this.symbols.source(line.file)) ? line : undefined;
  }

  /** An `end`, a `block` or a `loop` does nothing, and compilers give it the line of whatever stands near. */
  isBracket({ fid, index }: Spot): boolean {
    const opcode = this.symbols.code(fid).opcode(index);
    return (
      opcode.flow === "close" ||
      this.symbols.lineStops(fid).settled(index) !== index ||
      (opcode === OP.block && !this.symbols.isUnoptimised(fid) && !!this.symbols.debugInfo)
    );
  }

  isWorthEntering(fid: number): boolean {
    return this.shownLine(this.symbols.afterPrologue(fid), 0) !== undefined;
  }
}

/** Runs to another source line. It passes through code that has none, and with `enters` stops in a callee too. */
export class LineStep implements Goal {
  inlined?: number;
  frame!: Frame;
  depth!: number;
  /** The inlined calls that the user is in. */
  private path!: readonly Scope[];
  /** The line to leave. */
  private line?: SourceLine;
  /** The first instruction at which a line counts. */
  private first = 0;
  private readonly rules: LineRules;

  /** With `until`, it does not stop at a jump backwards. */
  constructor(
    private readonly machine: Machine,
    private readonly symbols: Symbols,
    inlined: number,
    private readonly mode: "step" | "next" | "until",
  ) {
    const frame = machine.frames.at(-1)!;
    this.follow(
      frame,
      symbols.inlinedAt(spotOf(frame)).slice(0, inlined),
      mode === "until" ? frame.index : 0,
    );
    this.line = symbols.lineAt(spotOf(frame), inlined);
    this.rules = new LineRules(symbols, this.line);
  }

  private follow(frame: Frame, path: readonly Scope[], first = 0): void {
    [this.frame, this.depth, this.path] = [frame, this.machine.frames.length - 1, path];
    [this.line, this.first] = [undefined, first];
  }

  /** The call that it follows has a new frame, which is the innermost. With `hasEnded`, that is a caller's. */
  takeUp(hasEnded: boolean): this {
    const { machine, line, first } = this;
    this.follow(machine.frames.at(-1)!, []);
    if (!hasEnded) [this.line, this.first] = [line, first];
    return this;
  }

  /** Where the step would stop, how many inlined calls to show. */
  private judge(spot: Spot): number | undefined {
    const { rules, path, line: old } = this;
    if (spot.index < this.first || rules.isBracket(spot)) return undefined;
    const chain = this.symbols.inlinedAt(spot);
    const shared = sharedLength(chain, path);
    const line = rules.shownLine(spot, shared);
    if (line && (shared < path.length || !sameLine(line, old))) return shared;
    return this.mode === "step" && shared < chain.length && rules.shownLine(spot, shared + 1)
      ? shared + 1
      : undefined;
  }

  /** At the start of an inlined call, `step` enters it without running anything. */
  entersAtOnce(): number | undefined {
    return this.mode === "step" ? this.judge(spotOf(this.frame)) : undefined;
  }

  planFor(frame: Frame): Plan {
    if (frame !== this.frame) return FREELY;
    const { line, first, mode, rules, path } = this;
    const { fid } = spotOf(frame);
    return {
      key: `${mode} ${rules.needsSource} ${first} ${keyOfPath(path)} ${line?.line} ${line?.file}`,
      stopsAt: (index) => this.judge({ fid, index }) !== undefined,
      entersCalls: mode === "step",
    };
  }

  isReached(frame: Frame): boolean {
    const { machine, symbols } = this;
    const spot = spotOf(frame);
    const body = (): number => (spot.index === 0 ? symbols.afterPrologue(spot.fid).index : 0);
    if (hasLeft(machine, this.depth)) this.follow(frame, pathOfCall(symbols, frame), body());
    else if (frame !== this.frame) {
      const isEntered = this.mode === "step" && spot.index === 0 && machine.frames.length <= this.depth + 2;
      if (!isEntered || !this.rules.isWorthEntering(spot.fid)) return false;
      this.follow(frame, [], body());
    }
    return (this.inlined = this.judge(spot)) !== undefined;
  }
}
