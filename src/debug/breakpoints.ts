// The breakpoints and watchpoints of a session. They outlast its runs.
import { WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";
import type { Raw } from "./code/transfer.js";
import { type Frame, type Spot } from "./machine/frame.js";
import type { Machine } from "./machine/machine.js";

export interface BreakSpot extends Spot {
  readonly test?: (machine: Machine, frame: Frame) => boolean;
}

interface Point {
  readonly id: number;
  /** As the user would name it. */
  readonly label: string;
  hits: number;
}

export interface Breakpoint extends Point {
  readonly kind: "break";
  readonly spots: readonly BreakSpot[];
  readonly condition?: string;
  readonly isTemporary?: boolean;
}

export interface Watchpoint extends Point {
  readonly kind: "watch";
  readonly target: { readonly global: number } | { readonly start: number; readonly end: number };
  /** It ends with this frame. */
  readonly frame?: Frame;
  /** Of a global's value, or of the bytes. */
  readonly describe: (value: Raw) => string;
  last?: Raw;
}

export interface Change {
  readonly watchpoint: Watchpoint;
  readonly old: Raw;
}

export interface Hit {
  readonly breakpoint: Breakpoint;
  /** Why its condition could not be evaluated. */
  readonly failure?: readonly Diagnostic[];
}

function read(machine: Machine, { target }: Watchpoint): Raw {
  if ("global" in target) return machine.readGlobal(target.global);
  // In a new run, the memory may not have grown so far yet.
  const bytes = new Uint8Array(target.end - target.start);
  bytes.set(machine.memory.subarray(target.start, target.end));
  return bytes;
}

function areSame(left: Raw, right: Raw): boolean {
  if (left instanceof Uint8Array) return Buffer.compare(left, right as Uint8Array) === 0;
  return Array.isArray(left) ? String(left) === String(right) : left === right;
}

export class Breakpoints {
  breakpoints: Breakpoint[] = [];
  watchpoints: Watchpoint[] = [];
  private lastId = 0;

  get all(): (Breakpoint | Watchpoint)[] {
    return [...this.breakpoints, ...this.watchpoints].sort((left, right) => left.id - right.id);
  }

  addBreakpoint(facts: Omit<Breakpoint, "kind" | "id" | "hits">): number {
    this.breakpoints.push({ ...facts, kind: "break", id: ++this.lastId, hits: 0 });
    return this.lastId;
  }

  addWatchpoint(facts: Omit<Watchpoint, "kind" | "id" | "hits">): number {
    this.watchpoints.push({ ...facts, kind: "watch", id: ++this.lastId, hits: 0 });
    return this.lastId;
  }

  delete(id: number): void {
    this.breakpoints = this.breakpoints.filter((each) => each.id !== id);
    this.watchpoints = this.watchpoints.filter((each) => each.id !== id);
  }

  /** Before the program goes on. What the user has changed in the meantime is no news. */
  arm(machine: Machine, extra?: Spot): void {
    const breaks = new Map<number, Set<number>>();
    for (const { fid, index } of this.breakpoints.flatMap<Spot>(({ spots }) => spots).concat(extra ?? []))
      breaks.set(fid, (breaks.get(fid) ?? new Set<number>()).add(index));
    machine.versions.setBreaks(breaks);
    for (const each of this.watchpoints) each.last = read(machine, each);
    const ranges = this.watchpoints.flatMap(({ target }) => ("global" in target ? [] : [target]));
    const end = Math.max(0, ...ranges.map((range) => range.end));
    const start = Math.min(end, ...ranges.map((range) => range.start));
    machine.narrowWatches(start, end, ranges.length < this.watchpoints.length);
  }

  watchesMemory(start: bigint, end: bigint): boolean {
    return this.watchpoints.some(({ target }) => "end" in target && start < target.end && end > target.start);
  }

  watchesGlobal(global: number): boolean {
    return this.watchpoints.some(({ target }) => "global" in target && target.global === global);
  }

  hasMemoryChanged(machine: Machine): boolean {
    return this.watchpoints.some((each) => "end" in each.target && !areSame(each.last, read(machine, each)));
  }

  /** Deletes the watchpoints whose frames are gone. */
  takeExpired({ frames }: Machine): Watchpoint[] {
    const expired = this.watchpoints.filter(({ frame }) => frame && !frames.includes(frame));
    for (const { id } of expired) this.delete(id);
    return expired;
  }

  takeChanges(machine: Machine): Change[] {
    return this.watchpoints.flatMap((watchpoint) => {
      const old = watchpoint.last;
      if (areSame(old, (watchpoint.last = read(machine, watchpoint)))) return [];
      watchpoint.hits++;
      return [{ watchpoint, old }];
    });
  }

  /** Call it once each time that the innermost frame comes to an instruction. */
  takeHits(machine: Machine): Hit[] {
    const frame = machine.frames.at(-1)!;
    const hits: Hit[] = [];
    for (const breakpoint of this.breakpoints) {
      const spot = breakpoint.spots.find(
        ({ fid, index }) => index === frame.index && fid === frame.layout.code.fid,
      );
      try {
        if (!spot || spot.test?.(machine, frame) === false) continue;
        hits.push({ breakpoint });
      } catch (error) {
        if (!(error instanceof WhammError)) throw error;
        hits.push({ breakpoint, failure: error.diagnostics });
      }
      breakpoint.hits++;
      if (breakpoint.isTemporary) this.delete(breakpoint.id);
    }
    return hits;
  }
}
