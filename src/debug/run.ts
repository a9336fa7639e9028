// One run of a program under the debugger, from stop to stop.
import { fail } from "../diagnostics/diagnostic.js";
import { chooseEntry, type Entry, type Invocation } from "../run/entry.js";
import { loadModule } from "../run/load.js";
import { createWasi, type WasiSettings } from "../run/wasi.js";
import { findExport, WASI } from "../wasm/module.js";
import type { Breakpoints, Change, Hit, Watchpoint } from "./breakpoints.js";
import { exportName } from "./code/additions.js";
import type { DebugBuild } from "./code/build.js";
import type { Raw } from "./code/transfer.js";
import { spotOf, type Frame, type Spot } from "./machine/frame.js";
import { FREELY, Machine, ONE_INSTRUCTION, type Pause } from "./machine/machine.js";
import type { Plan } from "./machine/versions.js";
import { toRaw } from "./values.js";

export interface RunSettings {
  readonly wasi?: WasiSettings;
  readonly invocation?: Invocation;
  /** The bytes of stack that the thread can spare. */
  readonly room?: number;
  readonly isInterrupted?: () => boolean;
}

/** How far a command lets the program go, if nothing else stops it. */
export interface Goal {
  /** An instruction at which every frame comes to be asked about. */
  readonly spot?: Spot;
  /** For the innermost frame. */
  planFor(frame: Frame): Plan;
  /** Asked each time that the innermost frame has come to an instruction. */
  isReached(frame: Frame): boolean;
}

export type Stop =
  | { readonly kind: "goal" | "interrupt" }
  | { readonly kind: "breakpoint"; readonly hits: readonly Hit[] }
  | {
      readonly kind: "watchpoint";
      readonly changes: readonly Change[];
      readonly hits: readonly Hit[];
      readonly writer?: Spot;
    }
  | { readonly kind: "expiry"; readonly expired: readonly Watchpoint[]; readonly hits: readonly Hit[] }
  | Extract<Pause, { kind: "trap" }>
  | { readonly kind: "exit"; readonly status: number; readonly results?: readonly Raw[] };

export const TO_THE_END: Goal = { planFor: () => FREELY, isReached: () => false };
const LAST_STANDARD_STREAM = 2;

function instantiate({ app, module, support }: DebugBuild, settings: WasiSettings): WebAssembly.Instance {
  const wasi = createWasi(settings);
  const close = wasi.imports.fd_close as (descriptor: number) => number;
  // The debugger and later runs still need the standard streams.
  const fd_close = (descriptor: number): number =>
    descriptor >>> 0 > LAST_STANDARD_STREAM ? close(descriptor) : 0;
  const { instance } = loadModule(
    { label: app.label, bytes: module.bytes },
    {
      imports: { [WASI]: { ...wasi.imports, fd_close } },
      importHint: "the debugger offers WASI preview 1, and nothing else",
    },
  );
  const memory = findExport(module, "memory", "memory") ?? support.memory;
  wasi.useMemory(instance.exports[exportName("memory", memory)] as WebAssembly.Memory | undefined);
  return instance;
}

export class Run {
  readonly machine: Machine;
  readonly entry?: Entry;
  private lastFid = 0;
  /** The start function, a reactor's `_initialize` and the entry, as far as they are still to be called. */
  private readonly calls: { readonly fid: number; readonly args: readonly Raw[] }[] = [];

  constructor(
    build: DebugBuild,
    private readonly points: Breakpoints,
    private readonly settings: RunSettings,
  ) {
    const { module, label } = build.app;
    const entry = (this.entry = chooseEntry(module, label, settings.invocation));
    const add = (fid: number | undefined, args: readonly Raw[] = []): void => {
      if (fid === undefined) return;
      if (!build.code(fid)) fail(`${label} starts in an imported function, so there is nothing to debug`);
      this.calls.push({ fid, args });
      this.lastFid = fid;
    };
    const observer = {
      wantsToStop: () => settings.isInterrupted?.() || points.hasMemoryChanged(this.machine),
      watchesMemory: (start: bigint, end: bigint) => points.watchesMemory(start, end),
      watchesGlobal: (global: number) => points.watchesGlobal(global),
    };
    this.machine = new Machine(build, instantiate(build, settings.wasi ?? {}), observer, settings.room);
    add(module.start);
    if (!entry) return;
    if (entry.name !== "_start" && entry.name !== "_initialize")
      add(findExport(module, "_initialize", "function"));
    const args = entry.type.params.map((type, at) => toRaw(build, type, [entry.args[at]]));
    add(findExport(module, entry.name, "function"), args);
  }

  /** Where the user's own code begins: the invoked function, one of `mains`, or else the entry. */
  firstOf(mains: readonly number[]): number {
    return (
      (this.entry?.invoked ? undefined : mains.find((fid) => this.machine.build.code(fid))) ?? this.lastFid
    );
  }

  /** With no frame left, calls the next function, or ends the run. */
  callNext(): Stop | undefined {
    const { machine, entry } = this;
    const next = this.calls.shift();
    if (next) return void machine.call(next.fid, next.args);
    if (entry?.invoked) return { kind: "exit", status: 0, results: machine.results };
    return {
      kind: "exit",
      status: entry?.type.results[0]?.kind === "i32" ? (machine.results[0] as number) : 0,
    };
  }

  private watchStop(writer?: Spot): Stop | undefined {
    const { machine, points } = this;
    if (points.watchpoints.length === 0) return undefined;
    const expired = points.takeExpired(machine);
    if (expired.length > 0) return { kind: "expiry", expired, hits: points.takeHits(machine) };
    const changes = points.takeChanges(machine);
    return changes.length > 0
      ? { kind: "watchpoint", changes, writer, hits: points.takeHits(machine) }
      : undefined;
  }

  private onArrival(goal: Goal, writer?: Spot): Stop | undefined {
    const { machine } = this;
    const stop = (machine.frames.length === 0 && this.callNext()) || this.watchStop(writer);
    if (stop) return stop;
    const hits = this.points.takeHits(machine);
    if (hits.length > 0) return { kind: "breakpoint", hits };
    if (goal.isReached(machine.frames.at(-1)!)) return { kind: "goal" };
    return this.settings.isInterrupted?.() ? { kind: "interrupt" } : undefined;
  }

  proceed(goal: Goal): Stop {
    const { machine } = this;
    this.points.arm(machine, goal.spot);
    let stop = machine.calls === 0 ? this.onArrival(goal) : undefined;
    for (let isGuarded = false; !stop;) {
      const frame = machine.frames.at(-1)!;
      const spot: Spot | undefined = isGuarded ? spotOf(frame) : undefined;
      const pause = machine.advance(spot ? ONE_INSTRUCTION : goal.planFor(frame));
      isGuarded = pause.kind === "guard";
      if (pause.kind === "arrival") stop = this.onArrival(goal, spot);
      else if (pause.kind !== "guard") stop = pause;
    }
    return stop;
  }
}
