// Plays the host's side of a recording. It only says what the host does next and calls nothing itself, so that a
// debugger can drive it and rewind it.
import { messageOf, WhammError } from "../../diagnostics/diagnostic.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import type { WasmModule } from "../../wasm/module.js";
import { isStackOverflow } from "../../wasm/stack-overflow.js";
import { EVENT, FIRST_EXPORT, START } from "../events.js";
import { refuseDamaged, type Recording } from "../file.js";
import { exposed, interfaceOf, objectionToRecording, type Item, type ModuleInterface } from "../interface.js";
import { viewOf } from "../memory-views.js";
import { bytesToWrite, wasiImport, wasiMemory } from "../output.js";
import { CallBursts } from "./call-bursts.js";
import { applyChange, type Reachable } from "./changes.js";
import { actionText, outputDifference } from "./differences.js";
import { EventReader, type Position, type RecordedEvent } from "./event-reader.js";
import { malformed, StandIns, type OnCall } from "./stand-ins.js";
import { HostError, type FinalStep, type Happened, type Step } from "./steps.js";

const eventOf = ({ kind }: Happened): number =>
  kind === "called" ? EVENT.call : kind === "returned" ? EVENT.returned : EVENT.failed;
const isTheModules = (kind?: number): boolean =>
  kind === EVENT.call || kind === EVENT.returned || kind === EVENT.failed;
const decoder = new TextDecoder();

export interface Cursor extends Position {
  readonly ownCount: number;
  readonly turns: number;
  readonly calls: number;
}

export class Playback {
  /** Told of each slot of a table that the host sets. */
  onSetSlot?: (table: number, slot: number) => void;
  private readonly shape: ModuleInterface;
  private readonly events: EventReader;
  private readonly bursts = new CallBursts();
  private readonly standIns: StandIns;
  private readonly link: RecordedEvent;
  private readonly writeImport?: number;
  private given = new Map<Item, unknown>();
  private reachable!: Reachable;
  /** The number of open calls, in both directions. They alternate, and the host has made the first. */
  private turns = 0;
  /** How often the module has called its host. */
  private calls = 0;

  /** `module` is that of the recording, without probes. */
  constructor(
    private readonly recording: Recording,
    module: WasmModule,
    private readonly onOutput: (stream: 1 | 2, bytes: Uint8Array) => void,
  ) {
    const { label } = recording;
    this.shape = interfaceOf(module);
    const objection = objectionToRecording(module, this.shape);
    if (objection) refuseDamaged(label, `its module cannot have been recorded, since ${objection}`);
    this.events = new EventReader(recording);
    this.standIns = new StandIns(this.shape);
    this.writeImport = wasiImport(this.shape, "fd_write");
    const first = this.events.next();
    this.link =
      first?.kind === EVENT.link ? first : refuseDamaged(label, "it ends before its module has started");
  }

  private readonly viewOf = (memory: number): Uint8Array => viewOf(this.reachable.memory[memory]);

  private refuse(error: unknown): never {
    // A stack that overflows here is the program's doing.
    if (error instanceof WhammError || isStackOverflow(error)) throw error;
    refuseDamaged(this.recording.label, `an event does not fit its module (${messageOf(error)})`);
  }

  /** The imports for a fresh instance. Each host function calls `onCall`, which should report the call to `next`. */
  imports(onCall: OnCall): WebAssembly.Imports {
    try {
      this.given = this.standIns.makeImports(this.link.values, onCall);
    } catch (error) {
      this.refuse(error);
    }
    const imports: Record<string, Record<string, unknown>> = Object.create(null);
    // A function that is imported twice was recorded as the first.
    for (const item of this.shape.imports)
      (imports[item.module] ??= Object.create(null))[item.name] ??= this.given.get(item);
    return imports as WebAssembly.Imports;
  }

  /** If the instance replaces another, `renew` maps each reference that the old one gave the host to the new instance's. */
  connect(exported: (item: Item) => unknown, renew?: (reference: unknown) => unknown): void {
    const { own } = this.standIns;
    if (renew) own.forEach((reference, id) => (own[id] = renew(reference)));
    this.shape.exports.forEach(
      (item, at) => (own[FIRST_EXPORT + at] = item.kind === "function" ? exported(item) : undefined),
    );
    this.reachable = { memory: [], table: [], global: [], tag: [] };
    for (const kind of ["memory", "table", "global", "tag"] as const)
      for (const item of exposed(this.shape, kind))
        this.reachable[kind][item.index] = (this.given.get(item) ?? exported(item)) as never;
  }

  private differs(difference: string): FinalStep {
    const moment = this.calls === 1 ? "1 call" : `${this.calls} calls`;
    return {
      kind: "differs",
      message: `the replay goes another way after ${moment} of the host: ${difference}`,
    };
  }

  private compareOutput(name: string, args: readonly unknown[]): FinalStep | undefined {
    const events: RecordedEvent[] = [];
    while (this.events.peek() === EVENT.output) events.push(this.events.next()!);
    if (events.length === 0) return undefined;
    const recorded = Buffer.concat(events.map(({ bytes }) => bytes));
    const written = Buffer.concat(bytesToWrite(this.reachable.memory[wasiMemory(this.shape)!], args));
    const isCut = this.events.peek() === undefined;
    if (!recorded.equals(isCut ? written.subarray(0, recorded.length) : written))
      return this.differs(outputDifference(name, written, recorded));
    this.onOutput(events[0].subject === 1 ? 1 : 2, recorded);
    return undefined;
  }

  /** Gives nothing if the module has done what it did in the recording. */
  private compare(happened: Happened): FinalStep | undefined {
    const { standIns } = this;
    const event = this.events.next()!;
    const isCall = happened.kind === "called";
    const values = isCall
      ? happened.args
      : happened.kind === "returned"
        ? happened.values
        : [happened.thrown];
    const isSame =
      event.kind === eventOf(happened) &&
      (!isCall || event.subject === happened.callee.id) &&
      standIns.matchAll(event.values, values);
    if (!isSame) {
      const done = actionText(eventOf(happened), isCall ? happened.callee.name : "", values);
      const recorded = actionText(event.kind, standIns.nameOfCallee(event.subject), event.values);
      return this.differs(`the program ${done}, where in the recording it ${recorded}`);
    }
    this.turns += isCall ? 1 : -1;
    const isWrite = isCall && happened.callee.id === this.writeImport;
    const difference = isWrite ? this.compareOutput(happened.callee.name, values) : undefined;
    if (isCall) this.calls++;
    return difference;
  }

  private end(event: RecordedEvent | undefined, whyCut?: string): FinalStep {
    if (!event) return { kind: "end", reason: "its process ended before all of it was written" };
    if (event.kind !== EVENT.end) malformed("an event is out of its place");
    return { kind: "end", reason: decoder.decode(event.bytes) || whyCut };
  }

  /**
   * The recorder noticed the host's writes only when the module read them, so they are stored after the step that they
   * preceded.
   */
  private resume(step: Step): Step {
    const { events } = this;
    if (step.kind !== "enter" && this.turns === 0) malformed("the host returns from no call");
    this.turns += step.kind === "enter" ? 1 : -1;
    events.applyWrites(this.viewOf);
    // Without the module's next event, some of those writes may be missing.
    if (isTheModules(events.peek())) return step;
    return this.end(events.next(), "the run was stopped while the module was running");
  }

  private functionOf(id: number): AnyFunction | undefined {
    if (id === START) return undefined;
    const fn = this.standIns.ownValue(id);
    return typeof fn === "function" ? (fn as AnyFunction) : malformed("the host calls what is no function");
  }

  private stepOf(event: RecordedEvent): Step | undefined {
    const { standIns } = this;
    const { kind, subject, bytes } = event;
    switch (kind) {
      case EVENT.enter:
        return { kind: "enter", fn: this.functionOf(subject), args: standIns.valuesOf(event) };
      case EVENT.return:
        return { kind: "return", values: standIns.valuesOf(event) };
      case EVENT.throw:
        return {
          kind: "throw",
          thrown: standIns.valueOf(event.values[0], () => new HostError(decoder.decode(bytes))),
        };
      case EVENT.throwTagged: {
        const thrown = new WebAssembly.Exception(this.reachable.tag[subject], [...standIns.valuesOf(event)]);
        standIns.addOwn(thrown);
        return { kind: "throw", thrown };
      }
      default:
        if (kind === EVENT.setTable) this.onSetSlot?.(subject, event.number);
        return void applyChange(event, this.reachable, this.shape, standIns);
    }
  }

  private hostTurn(): Step {
    for (;;) {
      this.events.applyWrites(this.viewOf);
      const event = this.events.next();
      if (!event || event.kind === EVENT.end) return this.end(event);
      if (event.kind === EVENT.exit) {
        const [status, uncaught] = this.standIns.valuesOf(event);
        return { kind: "exit", status: Number(status) | 0, uncaught };
      }
      const step = this.stepOf(event);
      if (step) return this.resume(step);
    }
  }

  /** The host's next step, or without `happened`, its first. After a final step, go on only by restoring a cursor. */
  next(happened?: Happened): Step {
    try {
      return (happened && this.compare(happened)) ?? this.hostTurn();
    } catch (error) {
      this.refuse(error);
    }
  }

  /**
   * A fast path of `next` for a return of at most one value, if the host calls again at once. The step's arguments are
   * valid until the next step.
   */
  nextCall(result: unknown): Step | undefined {
    const id = this.events.takeCall(this.bursts, result);
    if (id < 0) return undefined;
    try {
      this.turns--;
      return this.resume({ kind: "enter", fn: this.functionOf(id), args: this.bursts.args });
    } catch (error) {
      this.refuse(error);
    }
  }

  /** Whether the module runs again, as it does if the host catches a trap, or passes an exception on to a handler. */
  goesOn(): boolean {
    const { position } = this.events;
    let [goesOn, hasThrown] = [false, false];
    for (let event; !goesOn && (event = this.events.next()) && event.kind !== EVENT.end;) {
      const { kind } = event;
      hasThrown ||= kind === EVENT.throw || kind === EVENT.throwTagged;
      const isCaught = hasThrown && (kind === EVENT.call || kind === EVENT.returned);
      goesOn = isCaught || kind === EVENT.enter || kind === EVENT.return;
    }
    this.events.position = position;
    return goesOn;
  }

  save(): Cursor {
    return {
      ...this.events.position,
      ownCount: this.standIns.ownCount,
      turns: this.turns,
      calls: this.calls,
    };
  }

  restore(cursor: Cursor): void {
    this.events.position = cursor;
    [this.standIns.ownCount, this.turns, this.calls] = [cursor.ownCount, cursor.turns, cursor.calls];
  }
}
