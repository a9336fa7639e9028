// WASI as a host that can go back. Each call is made once, and a log answers when the program comes to it again.
import { fail } from "../../diagnostics/diagnostic.js";
import { chooseEntry, type Entry, type Invocation } from "../../run/entry.js";
import { createWasi, exitStatusOf, type WasiSettings, type WasiSystem } from "../../run/wasi.js";
import { INPUT } from "../../run/wasi/streams.js";
import { findExport, typeOfFunction, WASI } from "../../wasm/module.js";
import { VAL } from "../../wasm/types.js";
import type { DebugBuild } from "../code/build.js";
import { rawOfHostValue, type Raw } from "../code/transfer.js";
import type { HostCall, HostStep, Items, Outcome, Outside } from "./outside.js";
import { Diversions, type Output } from "./streams.js";
import { Waits } from "./waits.js";

export interface LiveSettings {
  readonly wasi?: WasiSettings;
  readonly invocation?: Invocation;
  /** Takes the program's output, in place of the debugger's own streams. */
  readonly output?: Output;
  /** Asked while the program waits. */
  readonly isDebuggerNeeded?: () => boolean;
}

interface Logged {
  /** What it has done that a run going another way would miss. */
  readonly effect?: "input" | "file";
  readonly errno: number;
  readonly writes: readonly { readonly address: number; readonly bytes: Uint8Array }[];
  /** Of the log, up to this call and with it. */
  readonly total: number;
}

interface Cursor {
  /** How many calls of WASI, and of the program, there have been. */
  readonly answers: number;
  readonly calls: number;
}

/** About what an object and a typed array take. */
const OVERHEAD = 200;
const RESULTS = [VAL.i32];

export class LiveWasi implements Outside<Cursor> {
  readonly entry?: Outside["entry"];
  readonly changesTables = false;
  private readonly main?: Entry;
  /** The start function, a reactor's `_initialize` and the entry. */
  private readonly calls: { readonly fid: number; readonly args: readonly Raw[] }[] = [];
  private readonly system: WasiSystem;
  private readonly streams: Diversions;
  private readonly waits: Waits;
  private memory?: WebAssembly.Memory;
  private readonly log: Logged[] = [];
  /** How many have been dropped from the start of the log, and their bytes. */
  private forgotten = { count: 0, total: 0 };
  private answers = 0;
  private made = 0;

  constructor(
    private readonly build: DebugBuild,
    settings: LiveSettings,
  ) {
    const { module, label } = build.app;
    const main = (this.main = chooseEntry(module, label, settings.invocation));
    const add = (fid: number | undefined, args: readonly unknown[] = []): void => {
      if (fid === undefined) return;
      if (!build.code(fid)) fail(`${label} starts in an imported function, so there is nothing to debug`);
      const { params } = typeOfFunction(module, fid);
      this.calls.push({ fid, args: args.map((value, at) => rawOfHostValue(params[at], value)) });
    };
    add(module.start);
    if (main && main.name !== "_start" && main.name !== "_initialize")
      add(findExport(module, "_initialize", "function"));
    if (main) add(findExport(module, main.name, "function"), main.args);
    this.entry = { fid: this.calls.at(-1)!.fid, isInvoked: main?.invoked === true };
    this.waits = new Waits(settings.isDebuggerNeeded);
    this.system = createWasi(settings.wasi ?? {}, this.waits.onIdle, this.waits.callStart);
    this.streams = new Diversions(settings.output);
  }

  imports(onCall: HostCall): WebAssembly.Imports {
    const standIn =
      (name: string) =>
      (...args: number[]) =>
        onCall(name, () => this.waits.attempt(name, () => this.answer(name, args)));
    return {
      [WASI]: Object.fromEntries(Object.keys(this.system.imports).map((name) => [name, standIn(name)])),
    };
  }

  attach(items: Items): void {
    const index = findExport(this.build.module, "memory", "memory") ?? this.build.support.memory;
    this.memory = items("memory", index) as WebAssembly.Memory | undefined;
    this.system.useMemory(this.memory);
  }

  private totalAt(answers: number): number {
    return this.log[answers - this.forgotten.count - 1]?.total ?? this.forgotten.total;
  }

  private perform(name: string, args: readonly number[], memory: Uint8Array): Logged {
    const { system } = this;
    const stream = name.startsWith("fd_") ? system.streamOf(args[0]) : undefined;
    const diverted =
      stream === undefined ? stream : this.streams.serve(name, stream, args, new DataView(memory.buffer));
    const errno = diverted ?? (system.imports[name] as (...args: number[]) => number)(...args);
    const writes = system
      .written(name, args, errno)
      .map(([address, length]) => ({ address, bytes: memory.slice(address, address + length) }));
    const total = writes.reduce(
      (sum, { bytes }) => sum + bytes.length + OVERHEAD,
      this.totalAt(this.answers) + OVERHEAD,
    );
    const isOnFile =
      stream === undefined && /^(fd|path)_/.test(name) && !/_(get|name|tell|pread)$/.test(name);
    const effect =
      errno !== 0
        ? undefined
        : stream === INPUT && name === "fd_read"
          ? "input"
          : isOnFile
            ? "file"
            : undefined;
    return { effect, errno, writes, total };
  }

  private answer(name: string, args: readonly number[]): HostStep {
    if (name === "proc_exit") return { kind: "exit", status: args[0] };
    const memory = new Uint8Array(this.memory?.buffer ?? new ArrayBuffer(0));
    const position = this.answers - this.forgotten.count;
    try {
      if (position === this.log.length) this.log.push(this.perform(name, args, memory));
      else for (const { address, bytes } of this.log[position].writes) memory.set(bytes, address);
    } catch (thrown) {
      // A closed pipe ends the program.
      const status = exitStatusOf(thrown);
      if (status === undefined) throw thrown;
      return { kind: "exit", status };
    }
    this.answers++;
    return { kind: "return", types: RESULTS, values: [this.log[position].errno] };
  }

  next(outcome?: Outcome): HostStep {
    if (this.made < this.calls.length) return { kind: "call", ...this.calls[this.made++] };
    const { main } = this;
    const values = outcome?.kind === "returned" ? outcome.values : [];
    if (main?.invoked)
      return { kind: "exit", status: 0, returned: { name: main.name, types: main.type.results, values } };
    return { kind: "exit", status: main?.type.results[0]?.kind === "i32" ? (values[0] as number) : 0 };
  }

  survives(): boolean {
    return false;
  }

  save(): Cursor {
    return { answers: this.answers, calls: this.made };
  }

  restore({ answers, calls }: Cursor): void {
    [this.answers, this.made] = [answers, calls];
  }

  fork(): string | undefined {
    const undone = this.log.splice(this.answers - this.forgotten.count);
    const reads = undone.filter(({ effect }) => effect === "input");
    this.streams.unread(reads.flatMap(({ writes }) => writes.slice(0, -1).map(({ bytes }) => bytes)));
    return undone.some(({ effect }) => effect === "file")
      ? "Files stay as the program left them later on, open or closed and read or written."
      : undefined;
  }

  bytesSince({ answers }: Cursor): number {
    return (this.log.at(-1)?.total ?? this.forgotten.total) - this.totalAt(answers);
  }

  forgetBefore({ answers }: Cursor): void {
    const total = this.totalAt(answers);
    this.log.splice(0, answers - this.forgotten.count);
    this.forgotten = { count: answers, total };
  }
}
