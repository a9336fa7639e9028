// The breakpoints and watchpoints of a session. They outlast its runs.
import { unlessRefused, type Diagnostic } from "../diagnostics/diagnostic.js";
import type { Spot } from "../symbols/program/index.js";
import { isThrow } from "../wasm/control.js";
import type { Raw } from "./code/transfer.js";
import { standsAt } from "./machine/frame.js";
import type { Machine } from "./machine/machine.js";

export interface BreakSpot extends Spot {
  /** How many inlined calls it lies in, for the user. By default, all that the instruction does. */
  readonly inlined?: number;
  /** As in a `Viewpoint`. */
  readonly isAtCall?: boolean;
}

interface PointState {
  readonly id: number;
  hits: number;
  isEnabled: boolean;
  /** How many more hits to pass over. */
  ignores: number;
}

interface PointFacts {
  /** As the user would name it. */
  readonly label: string;
  readonly isTemporary?: boolean;
  condition?: { readonly text: string; holds(machine: Machine, spot?: BreakSpot): boolean };
  /** Called in place of stopping. */
  log?: (spot?: BreakSpot) => void;
}

interface BreakFacts extends PointFacts {
  /** `catch` stands at every instruction that throws. */
  readonly kind: "break" | "catch";
  readonly spots: readonly BreakSpot[];
}

interface WatchFacts extends PointFacts {
  readonly kind: "watch";
  readonly target:
    | { readonly global: number }
    /** The mask picks a bit field. */
    | { readonly start: number; readonly end: number; readonly mask?: Uint8Array };
  /** It ends with this frame. */
  readonly frame?: { readonly depth: number; readonly birth: number };
  /** Of a global's value, or of the bytes. */
  readonly describe: (value: Raw) => string;
}

export type Breakpoint = BreakFacts & PointState;
export type Watchpoint = WatchFacts & PointState;
export type Point = Breakpoint | Watchpoint;
export type Facts = BreakFacts | WatchFacts;

export interface Hit<Kind extends Point = Breakpoint> {
  readonly point: Kind;
  readonly spot?: BreakSpot;
  /** Why its condition could not be evaluated. */
  readonly failure?: readonly Diagnostic[];
}

export interface Change extends Hit<Watchpoint> {
  readonly old: Raw;
  readonly current: Raw;
}

function read(machine: Machine, { target }: Watchpoint): Raw {
  if ("global" in target) return machine.readGlobal(target.global);
  // In a new run, the memory may not have grown so far yet.
  const bytes = new Uint8Array(target.end - target.start);
  bytes.set(machine.memory.subarray(target.start, target.end));
  return target.mask ? bytes.map((byte, at) => byte & target.mask![at]) : bytes;
}

function areSame(left: Raw, right: Raw): boolean {
  if (left instanceof Uint8Array) return Buffer.compare(left, right as Uint8Array) === 0;
  return Array.isArray(left) ? String(left) === String(right) : left === right;
}

function tested<T extends Hit<Point>>(machine: Machine, hit: T): T[] {
  return unlessRefused(
    () => (hit.point.condition?.holds(machine, hit.spot) === false ? [] : [hit]),
    ({ diagnostics }) => [{ ...hit, failure: diagnostics }],
  );
}

export class Breakpoints {
  all: Point[] = [];
  private lastId = 0;
  /** The watchpoints that are armed, with the values that they saw last. */
  private seen = new Map<Watchpoint, Raw>();

  get watchpoints(): Watchpoint[] {
    return this.all.filter((each) => each.kind === "watch");
  }

  private get active(): Breakpoint[] {
    return this.all.filter((each): each is Breakpoint => each.kind !== "watch" && each.isEnabled);
  }

  get isEmpty(): boolean {
    return !this.all.some(({ isEnabled }) => isEnabled);
  }

  /** It may take the number and the hits of an `earlier` point, which has been deleted. */
  add<Kind extends Facts>(facts: Kind, earlier?: Point): Kind & PointState {
    const { id = ++this.lastId, hits = 0 } = earlier ?? {};
    const point = { ...facts, id, hits, isEnabled: true, ignores: 0 };
    this.all.push(point);
    return point;
  }

  delete(id: number): void {
    this.all = this.all.filter((each) => each.id !== id);
    for (const each of this.seen.keys()) if (each.id === id) this.seen.delete(each);
  }

  /** What has changed up to now is no news. */
  rebase(machine: Machine): void {
    this.seen = new Map(
      this.watchpoints.filter((each) => each.isEnabled).map((each) => [each, read(machine, each)]),
    );
  }

  /** Before the program goes on. */
  arm(machine: Machine, extra: readonly Spot[] = []): void {
    const throws = this.active.some(({ kind }) => kind === "catch") ? machine.unseenThrows : [];
    machine.setBreaks([...this.active.flatMap(({ spots }) => spots), ...throws, ...extra]);
    this.rebase(machine);
    const ranges = [...this.seen.keys()].flatMap(({ target }) => ("global" in target ? [] : [target]));
    const end = Math.max(0, ...ranges.map((range) => range.end));
    const start = Math.min(end, ...ranges.map((range) => range.start));
    machine.narrowWatches(start, end, ranges.length < this.seen.size);
  }

  disarm(machine: Machine): void {
    machine.setBreaks([]);
    machine.narrowWatches(0, 0, false);
    this.seen.clear();
  }

  watchesMemory(start: bigint, end: bigint): boolean {
    for (const { target } of this.seen.keys())
      if ("end" in target && start < target.end && end > target.start) return true;
    return false;
  }

  watchesGlobal(global: number): boolean {
    return [...this.seen.keys()].some(({ target }) => "global" in target && target.global === global);
  }

  seesChange(machine: Machine): boolean {
    for (const [point, last] of this.seen) if (!areSame(last, read(machine, point))) return true;
    return false;
  }

  /** Deletes the watchpoints whose frames are gone. */
  takeExpired({ frames }: Machine): Watchpoint[] {
    const expired = this.watchpoints.filter(
      ({ frame }) => frame && frames[frame.depth]?.birth !== frame.birth,
    );
    for (const { id } of expired) this.delete(id);
    return expired;
  }

  /** Since the last look. */
  changesIn(machine: Machine): Change[] {
    return [...this.seen].flatMap(([point, old]) => {
      const current = read(machine, point);
      this.seen.set(point, current);
      return areSame(old, current) ? [] : tested(machine, { point, old, current });
    });
  }

  /** At the instruction that the innermost frame has come to. */
  hitsIn(machine: Machine): Hit[] {
    const frame = machine.frames.at(-1)!;
    return this.active.flatMap((point) => {
      const spot = point.spots.find((each) => standsAt(frame, each));
      const isHere = point.kind === "catch" ? isThrow(frame.layout.code.opcode(frame.index)) : spot;
      return isHere ? tested(machine, { point, spot }) : [];
    });
  }

  /** Counts them, and gives those that stop the program. */
  count<T extends Hit<Point>>(hits: readonly T[]): T[] {
    return hits.filter(({ point, spot, failure }) => {
      point.hits++;
      if (!failure && point.ignores > 0) return point.ignores-- < 0;
      if (!failure && point.log) return void point.log(spot);
      if (point.isTemporary) this.delete(point.id);
      return true;
    });
  }
}
