// One run of a debug build. Whenever it is stopped, all of its frames are plain data here, and none is on the
// engine's stack. To go on, the innermost frame is handed to a version of its function that starts where it stands.
import { fail } from "../../diagnostics/diagnostic.js";
import { trapOf } from "../../run/ending.js";
import type { Spot } from "../../symbols/program/index.js";
import { isThrow } from "../../wasm/control.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import type { DebugBuild } from "../code/build.js";
import { entriesOf } from "../code/layout.js";
import { BIRTH, SITE, SITE_KINDS } from "../code/support.js";
import { hostValueOfRaw, type Raw } from "../code/transfer.js";
import type { HostStep, Outcome, Outside } from "../outside/outside.js";
import { spotOf, type Frame } from "./frame.js";
import { CallStack } from "./call-stack.js";
import { ARRIVAL, ONE_INSTRUCTION, STACK_OVERFLOW, type Observer, type Pause } from "./pause.js";
import type { Plan } from "./versions.js";

/** As `Layout.frameSize` counts. Programs reach about the depth that they reach in `whamm run`. */
export const LARGEST_STACK = 64 * 2 ** 20;
/** What any thread can spare. Deeper calls work too, but move frames here and back. */
const SMALL_ROOM = 400_000;
/** The innermost frame's instruction must be run alone. */
const GUARD = { kind: "guard" } as const;

interface Departure {
  readonly fid: number;
  readonly site: number;
  readonly birth: bigint;
  readonly values: Raw[];
}

export class Machine extends CallStack {
  private departures: Departure[] = [];
  /** The call of the host for which the frames are being handed over. */
  private hostCall?: { readonly name: string; readonly step: HostStep };
  /** The trap that the innermost frame stands at, and how many edits there had been. */
  protected fault?: { readonly outcome: Outcome; readonly edits: number };
  private isAside = false;

  constructor(
    build: DebugBuild,
    outside: Outside,
    protected readonly observer: Observer,
    private readonly room = SMALL_ROOM,
  ) {
    super(build, outside);
    this.renew();
  }

  /** Takes a fresh instance, in which nothing has run. */
  renew(): void {
    const { observer, outside } = this;
    this.open(outside.imports(this.onHostCall), {
      watchesMemory: observer.watchesMemory,
      watchesGlobal: observer.watchesGlobal,
      wantsToStop: () => this.clock.wind() || observer.wantsToStop(),
      leave: (fid, site, birth) =>
        void this.departures.push({ fid, site, birth, values: this.incoming.splice(0) }),
    });
    outside.attach(this.item, this.indirectCalls.forget);
    this.clear();
  }

  override clear(): void {
    super.clear();
    this.fault = undefined;
  }

  /** However the host was called, it comes here. For anything but a plain return, all frames are handed over. */
  private readonly onHostCall = (name: string, enter: () => HostStep): unknown => {
    const step = enter();
    if (
      step.kind === "return" &&
      (this.isAside || !(this.observer.seesChange() || this.observer.wantsToStop()))
    ) {
      const values = step.types.map((type, at) => hostValueOfRaw(type, step.values[at]));
      return values.length > 1 ? values : values[0];
    }
    this.hostCall = { name, step };
    const { Exception } = WebAssembly as unknown as { Exception: new (tag: unknown, payload: []) => object };
    throw new Exception(this.item("tag", this.build.support.unwinding), []);
  };

  private adoptDepartures(): void {
    const departures = this.departures.splice(0).reverse();
    // After a tail call, the frame that was resumed is gone.
    if (departures[0]?.birth !== BIRTH.resumed) this.stack.pop();
    for (const { fid, site, birth, values } of departures) {
      const frame =
        birth === BIRTH.resumed
          ? this.stack.at(-1)!
          : this.push(fid, birth === BIRTH.now ? this.clock.time : Number(birth));
      const { locals, stacks, kept } = frame.layout;
      frame.index = Math.floor(site / SITE_KINDS);
      const entries = entriesOf(stacks[frame.index]!);
      if (site % SITE_KINDS === SITE.call) entries.length = kept[frame.index];
      frame.operands = entries.map(({ slot }) => values[locals.length + slot]);
      frame.locals = values.slice(0, locals.length);
    }
  }

  private afterUnwinding(): Pause | typeof GUARD {
    const [site, { hostCall }] = [this.departures[0]?.site, this];
    this.adoptDepartures();
    if (hostCall) {
      this.hostCall = undefined;
      return this.enterHost(hostCall.name, hostCall.step);
    }
    const { extent, layout, index } = this.stack.at(-1)!;
    if (site % SITE_KINDS !== SITE.guard)
      return index === 0 && extent + layout.frameSize > LARGEST_STACK ? STACK_OVERFLOW : ARRIVAL;
    const opcode = layout.code.opcode(index);
    if ((opcode.writes || opcode.category === "memory") && layout.constructs[index].isInLoop)
      this.versions.askAboutWrites(layout.code.fid);
    return isThrow(opcode) ? ARRIVAL : GUARD;
  }

  private trap(reason: string, outcome: Outcome = { kind: "trapped" }): Pause {
    this.fault = { outcome, edits: this.edits };
    return { kind: "trap", reason };
  }

  private throw(): Pause {
    const thrown = this.exceptions.thrownBy(this.stack.at(-1)!);
    if (!thrown) return this.trap("rethrowing null value");
    const pause = this.catch(thrown);
    if (pause) return pause;
    // What the host threw is its own business.
    const outcome = { kind: "threw", thrown } as const;
    return thrown.ofHost && this.outside.survives(outcome)
      ? this.leaveToHost(outcome)
      : this.trap("uncaught exception", outcome);
  }

  /** Runs the innermost frame until it returns, or until it or a callee hands itself over. */
  private advance(plan: Plan): Pause | typeof GUARD {
    const frame = this.stack.at(-1)!;
    if (isThrow(frame.layout.code.opcode(frame.index))) return this.throw();
    const resume = this.versions.resumer(frame, plan);
    const left = LARGEST_STACK - frame.extent + frame.layout.frameSize;
    this.global(this.build.support.globals.room).value = Math.min(this.room, left);
    this.outgoing = frame.locals.concat(frame.operands).reverse();
    try {
      resume();
    } catch (thrown) {
      if ((this.departures.length > 0 || this.hostCall) && !(thrown instanceof Error))
        return this.afterUnwinding();
      [this.departures, this.incoming, this.hostCall] = [[], [], undefined];
      const { reason } = trapOf(thrown);
      // Only a single instruction leaves the frame here as it was at the trap.
      if (plan.isUnguarded) return this.trap(reason);
      if (this.outside.survives({ kind: "trapped" })) return this.leaveToHost({ kind: "trapped" });
      [this.stack.length, this.hasEnded] = [0, true];
      return { kind: "trap", reason, isFatal: true };
    }
    return this.return(this.incoming.splice(0).reverse());
  }

  /** Calls a function that is no part of the run, while the program stands. */
  protected callAside(fid: number, args: readonly unknown[]): unknown {
    const { globals, routines } = this.build.support;
    this.global(globals.room).value = this.room;
    (this.item("function", routines.measure) as AnyFunction)();
    this.isAside = true;
    try {
      return (this.item("function", fid) as AnyFunction)(...args);
    } catch (thrown) {
      if (this.departures.length === 0) throw thrown;
      [this.departures, this.incoming, this.hostCall] = [[], [], undefined];
      return fail("a script has trapped or exited");
    } finally {
      this.isAside = false;
    }
  }

  /** The throws that need a breakpoint to be seen. Without probes, frames stop at each in any case. */
  get unseenThrows(): Spot[] {
    return [];
  }

  /** From now on, frames stop at these instructions. */
  setBreaks(spots: readonly Spot[]): void {
    this.versions.setBreaks(spots);
  }

  /** Whether going on from a trap, with nothing changed, hands it to the host. */
  get passesTrapOn(): boolean {
    return this.fault?.edits === this.edits && this.outside.survives(this.fault.outcome);
  }

  /** Runs up to the next pause. The first stride of a run only makes its first call. */
  stride(planFor: (frame: Frame) => Plan): Pause {
    const outcome = this.passesTrapOn ? this.fault!.outcome : undefined;
    [this.lowest, this.returnedTo, this.fault] = [Infinity, undefined, undefined];
    if (outcome) return this.leaveToHost(outcome);
    const { goOn } = this.pending.at(-1) ?? {};
    if (goOn) return this.enterHost(this.pending.pop()!.name, goOn());
    if (this.stack.length === 0) return this.resumeHost();
    const pause = this.advance(planFor(this.stack.at(-1)!));
    if (pause.kind !== "guard") return pause;
    const writer = spotOf(this.stack.at(-1)!);
    const last = this.advance(ONE_INSTRUCTION) as Pause;
    return last === ARRIVAL ? { ...last, writer } : last;
  }
}
