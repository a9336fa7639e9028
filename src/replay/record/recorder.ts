// Records one instance: all that its host does to it. It runs in browsers too.
import { PAGE_SIZE } from "../../wasm/entries.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import { WASI } from "../../wasm/module.js";
import type { Range } from "../../wasm/wasi/buffers.js";
import { EVENT, FIRST_EXPORT, START } from "../events.js";
import { exposed, indexFor, isOfClass, JS_TAG, sharingRefusal, type Item } from "../interface.js";
import { bytesToWrite, wasiImport, wasiMemory } from "../output.js";
import { Calls, type CallHooks } from "./calls.js";
import { HostChanges } from "./host-changes.js";
import { EventLog, type LogSink } from "./log.js";
import type { RecordingPlan } from "./plan.js";
import { noteImport } from "./prototypes.js";

export { noteImport } from "./prototypes.js";

/** A WASI that reports its writes to memory, so that the module needs no shadow. */
export interface KnownWasi {
  written(name: string, args: readonly unknown[], errno: unknown): readonly Range[];
  streamOf(descriptor: number): number | undefined;
  exitStatusOf(thrown: unknown): number | undefined;
}

type Import = RecordingPlan["imports"][number];

export class Recorder {
  private readonly log: EventLog;
  private readonly calls: Calls;
  private readonly changes: HostChanges;
  /** What the host gave for each import. */
  private readonly given = new Map<Item, unknown>();
  private readonly shared = new Set<unknown>();
  private linked: unknown[] = [];

  constructor(
    private readonly plan: RecordingPlan,
    sink: LogSink,
    private readonly wasi?: KnownWasi,
  ) {
    this.log = new EventLog(sink);
    this.calls = new Calls(plan, this.log, wasi?.exitStatusOf);
    this.changes = new HostChanges(plan, this.log, this.calls.references);
  }

  private hooksOf({ module, name, index }: Import): CallHooks {
    const { changes, log, wasi } = this;
    const memory = wasiMemory(this.plan);
    if (memory === undefined) return {};
    if (module !== WASI) return wasi ? {} : { after: changes.bufferFinder(memory) };
    const after: CallHooks["after"] = wasi
      ? (args, errno) => wasi.written(name, args, errno).forEach((range) => changes.write(memory, ...range))
      : changes.bufferFinder(memory);
    // The process may end in this call.
    if (name === "proc_exit") return { before: () => () => log.flush() };
    if (index !== wasiImport(this.plan, "fd_write")) return { after };
    const before: CallHooks["before"] = (args) => {
      const stream = wasi ? wasi.streamOf(args[0] as number) : args[0];
      if (stream !== 1 && stream !== 2) return undefined;
      const parts = bytesToWrite(changes.memories[memory], args, (range) => changes.check(memory, ...range));
      return () => parts.forEach((part) => log.output(stream, part));
    };
    return { before, after };
  }

  /** What a replay needs to make a stand-in for an import. */
  private describe({ kind, index }: Import, value: unknown): unknown[] {
    if (kind === "function") {
      if (isOfClass(value, "WebAssembly.Suspending")) this.log.refuse("its calls can be suspended (JSPI)");
      return [];
    }
    if (kind === "tag") return [Number(value === JS_TAG)];
    if ((kind !== "global" || this.plan.globals[index].mutable) && noteImport(value)) {
      this.log.refuse(sharingRefusal(kind));
      this.shared.add(value);
    }
    if (kind === "global")
      return [isOfClass(value, "WebAssembly.Global") ? (value as WebAssembly.Global).value : value];
    // The engine refuses what is of another kind.
    if (kind === "memory") return [((value as WebAssembly.Memory)?.buffer?.byteLength ?? 0) / PAGE_SIZE];
    if (!isOfClass(value, "WebAssembly.Table")) return [0, null];
    const table = value as WebAssembly.Table;

    const slots = Array.from({ length: Number(table.length) }, (_, at) =>
      table.get(indexFor(this.plan.tables[index], at)),
    );
    if (slots.some((each) => each !== slots[0] || (each ?? null) !== null))
      this.log.refuse("it imports a table that is not empty");
    return [slots.length, slots.length > 0 ? slots[0] : null];
  }

  /** The original's imports, with its functions wrapped. Each is looked up once, by name. */
  imports(offered: WebAssembly.Imports | undefined): WebAssembly.Imports {
    for (const item of this.plan.imports) this.given.set(item, offered?.[item.module]?.[item.name]);
    this.linked = this.plan.imports.flatMap((item) => this.describe(item, this.given.get(item)));
    const imports: Record<string, Record<string, unknown>> = Object.create(null);
    for (const item of this.plan.imports) {
      const { module, name, kind, index, type } = item;
      const value = this.given.get(item);
      if (Object(offered?.[module]) !== offered?.[module]) continue;
      const isWrapped = this.log.isOpen && kind === "function" && typeof value === "function";
      (imports[module] ??= Object.create(null))[name] ??= isWrapped
        ? this.calls.calling(index, type!, value as AnyFunction, this.hooksOf(item))
        : value;
    }
    return imports as WebAssembly.Imports;
  }

  /**
   * Call this before any code of the instance runs. It gives the original's exports as the host must see them.
   * `firstDefined` is the number of functions that the running module imports.
   */
  connect(exports: WebAssembly.Exports, firstDefined = 0): WebAssembly.Exports {
    const { plan, log, changes, calls } = this;
    const valueOf = (item: Item): never =>
      (this.given.has(item) ? this.given.get(item) : exports[item.name]) as never;
    const isRecorded = log.begin(EVENT.link);
    if (isRecorded) calls.references.writeAll(this.linked);
    log.commit();
    calls.references.firstDefined = firstDefined;
    changes.connect(exports);
    for (const item of exposed(plan, "memory"))
      changes.watchMemory(item.index, valueOf(item), this.given.has(item), this.shared.has(valueOf(item)));
    const own = Object.fromEntries(plan.exports.map(({ name }) => [name, exports[name]]));
    if (!isRecorded) return own;

    for (const item of exposed(plan, "table")) changes.watchTable(item.index, valueOf(item));
    for (const item of exposed(plan, "global"))
      if (plan.globals[item.index].mutable) changes.watchGlobal(item.index, valueOf(item));
    for (const item of exposed(plan, "tag")) calls.tags.set(item.index, [valueOf(item), item.type!]);
    plan.exports.forEach(({ name, kind, type }, at) => {
      if (kind === "function")
        own[name] = calls.references.addOwnFunction(own[name] as AnyFunction, FIRST_EXPORT + at, type!);
    });
    return own;
  }

  /** Call this once, after `connect`, also if the module has no start function. */
  start(run?: () => unknown): void {
    this.calls.entering(START, undefined, () => run?.())();
  }

  /** Hands on what has been recorded so far. */
  flush(): void {
    this.log.flush();
  }

  /** The program has ended with this status. */
  exit(status: number): void {
    this.calls.exit(status);
  }

  /** With a reason, if the run was cut short. */
  close(reason?: string): void {
    this.log.close(reason);
  }
}
