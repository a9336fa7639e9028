// One instance of a debug build. Whenever it is stopped, all of its frames are plain data here, and none is on the
// engine's stack. To go on, the innermost frame is handed to a version of its function that starts where it stands.
import { trapOf } from "../../run/ending.js";
import { exitStatusOf } from "../../run/wasi.js";
import { isThrow } from "../../wasm/control.js";
import type { DebugBuild } from "../code/build.js";
import { entriesOf } from "../code/layout.js";
import { SITE, SITE_KINDS } from "../code/support.js";
import type { Raw } from "../code/transfer.js";
import { Exceptions } from "./exceptions.js";
import type { Frame } from "./frame.js";
import { indirectCallCheck } from "./indirect-calls.js";
import { Linker } from "./linking.js";
import { Versions, type Plan } from "./versions.js";

/** How one stretch of running ended. */
export type Pause =
  /** The innermost frame has come to an instruction, or none is left. */
  | { readonly kind: "arrival" }
  /** Its instruction must be run with `ONE_INSTRUCTION`. */
  | { readonly kind: "guard" }
  | { readonly kind: "trap"; readonly reason: string; readonly isFatal?: boolean }
  | { readonly kind: "exit"; readonly status: number };

/** What running code asks the debugger. */
export interface Observer {
  wantsToStop(): boolean;
  watchesMemory(start: bigint, end: bigint): boolean;
  watchesGlobal(global: number): boolean;
}

export const FREELY: Plan = { key: "freely" };
export const ONE_INSTRUCTION: Plan = {
  key: "one",
  stopsAt: () => true,
  entersCalls: true,
  isUnguarded: true,
};

/** As `Layout.frameSize` counts. Programs reach about the depth that they reach in `whamm run`. */
export const LARGEST_STACK = 64 * 2 ** 20;
/** What any thread can spare. Deeper calls work too, but move frames here and back. */
const SMALL_ROOM = 400_000;
const ARRIVAL: Pause = { kind: "arrival" };

interface Departure {
  readonly fid: number;
  readonly site: number;
  readonly wasResumed: boolean;
  readonly values: Raw[];
}

export class Machine {
  /** Outermost first. */
  readonly frames: Frame[] = [];
  /** How many frames were left, if the last thing to happen was a return. */
  returnedTo?: number;
  /** Of the frame that returned last. */
  results: readonly Raw[] = [];
  /** How many outermost frames there have been. */
  calls = 0;
  readonly versions: Versions;
  private readonly linker: Linker;
  private readonly exceptions = new Exceptions();
  private incoming: Raw[] = [];
  /** Last first. */
  private outgoing: Raw[] = [];
  private departures: Departure[] = [];

  constructor(
    readonly build: DebugBuild,
    instance: WebAssembly.Instance,
    observer: Observer,
    private readonly room = SMALL_ROOM,
  ) {
    const tables: WebAssembly.Table[] = [];
    this.linker = new Linker(build, instance, {
      ...observer,
      put: (value) => void this.incoming.push(value),
      putPair: (low, high) => void this.incoming.push([low, high]),
      get: () => this.outgoing.pop(),
      leave: (fid, site, wasResumed) =>
        void this.departures.push({
          fid,
          site,
          wasResumed: wasResumed === 1,
          values: this.incoming.splice(0),
        }),
      cannotCall: indirectCallCheck(
        build,
        (index) => (tables[index] ??= this.linker.item("table", index) as WebAssembly.Table),
      ),
    });
    this.versions = new Versions(build, this.linker);
  }

  /** The main memory as it is now. */
  get memory(): Uint8Array {
    const memory = this.linker.item("memory", this.build.support.memory) as WebAssembly.Memory | undefined;
    return memory ? new Uint8Array(memory.buffer) : new Uint8Array();
  }

  readGlobal(global: number): Raw {
    this.versions.accessor(global, "get")();
    return this.incoming.pop();
  }

  writeGlobal(global: number, value: Raw): void {
    this.outgoing = [value];
    this.versions.accessor(global, "set")();
  }

  private setControl(global: number, value: number | bigint): void {
    (this.linker.item("global", global) as WebAssembly.Global).value = value;
  }

  /** The observer is asked only about writes between `start` and `end`, and about globals only if `globals`. */
  narrowWatches(start: number, end: number, globals: boolean): void {
    const { watchStart, watchEnd, watchesGlobals } = this.build.support.globals;
    this.setControl(watchStart, BigInt(start));
    this.setControl(watchEnd, BigInt(end));
    this.setControl(watchesGlobals, Number(globals));
  }

  private push(fid: number): Frame {
    const layout = this.build.layout(fid);
    const extent = (this.frames.at(-1)?.extent ?? 0) + layout.frameSize;
    const frame = { layout, index: 0, locals: [], operands: [], extent };
    this.frames.push(frame);
    return frame;
  }

  /** Adds the outermost frame. */
  call(fid: number, args: readonly Raw[]): void {
    this.calls++;
    const frame = this.push(fid);
    const { transfer } = this.build.support;
    frame.locals = frame.layout.locals.map((type, local) =>
      local < args.length ? args[local] : transfer.zero(type),
    );
  }

  /** Ends the innermost frame. */
  return(results: readonly Raw[]): void {
    this.frames.pop();
    [this.results, this.returnedTo] = [results, this.frames.length];
    const caller = this.frames.at(-1);
    if (!caller) return;
    caller.operands.push(...results);
    caller.index++;
  }

  private adoptDepartures(): Pause {
    const departures = this.departures.splice(0).reverse();
    // After a tail call, the frame that was resumed is gone.
    if (!departures[0].wasResumed) this.frames.pop();
    for (const { fid, site, wasResumed, values } of departures) {
      const frame = wasResumed ? this.frames.at(-1)! : this.push(fid);
      const { locals, stacks, kept } = frame.layout;
      frame.index = Math.floor(site / SITE_KINDS);
      const entries = entriesOf(stacks[frame.index]!);
      if (site % SITE_KINDS === SITE.call) entries.length = kept[frame.index];
      frame.operands = entries.map(({ slot }) => values[locals.length + slot]);
      frame.locals = values.slice(0, locals.length);
    }
    const { extent, layout, index } = this.frames.at(-1)!;
    if (departures.at(-1)!.site % SITE_KINDS === SITE.guard) {
      const { writes, category } = layout.code.opcode(index);
      if ((writes || category === "memory") && layout.constructs[index].isInLoop)
        this.versions.askAboutWrites(layout.code.fid);
      return { kind: "guard" };
    }
    const overflows = index === 0 && extent + layout.frameSize > LARGEST_STACK;
    return overflows ? { kind: "trap", reason: "stack overflow" } : ARRIVAL;
  }

  private throw(): Pause {
    const delivery = this.exceptions.deliver(this.frames);
    if ("trap" in delivery) return { kind: "trap", reason: delivery.trap };
    if (delivery.results) this.return(delivery.results);
    return ARRIVAL;
  }

  /** Runs the innermost frame until it returns, or until it or a callee hands itself over. */
  advance(plan: Plan): Pause {
    const frame = this.frames.at(-1)!;
    this.returnedTo = undefined;
    if (isThrow(frame.layout.code.opcode(frame.index))) return this.throw();
    const resume = this.versions.resumer(frame, plan);
    const left = LARGEST_STACK - frame.extent + frame.layout.frameSize;
    this.setControl(this.build.support.globals.room, Math.min(this.room, left));
    this.outgoing = frame.locals.concat(frame.operands).reverse();
    try {
      resume();
    } catch (thrown) {
      if (this.departures.length > 0 && !(thrown instanceof Error)) return this.adoptDepartures();
      [this.departures, this.incoming] = [[], []];
      const status = exitStatusOf(thrown);
      // Only a single instruction leaves the frame here as it was at the trap.
      if (status === undefined && plan.isUnguarded) return { kind: "trap", reason: trapOf(thrown).reason };
      this.frames.length = 0;
      return status === undefined
        ? { kind: "trap", reason: trapOf(thrown).reason, isFatal: true }
        : { kind: "exit", status };
    }
    this.return(this.incoming.splice(0).reverse());
    return ARRIVAL;
  }
}
