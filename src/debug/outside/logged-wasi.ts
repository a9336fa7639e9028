// A WASI that can go back. Each call is made once, and a log answers when the program comes to it again.
import { createWasi, exitStatusOf, type WasiSettings, type WasiSystem } from "../../run/wasi.js";
import { INPUT } from "../../run/wasi/streams.js";
import { VAL } from "../../wasm/types.js";
import { SUCCESS } from "../../wasm/wasi/errors.js";
import type { HostCall, HostStep } from "./outside.js";
import { Diversions, type Output } from "./streams.js";
import { Waits } from "./waits.js";

export interface LogSettings {
  readonly wasi?: WasiSettings;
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

/** About what an object and a typed array take. */
const OVERHEAD = 200;
const RESULTS = [VAL.i32];

function effectOf(call: string, stream: number | undefined): Logged["effect"] {
  if (stream !== undefined) return stream === INPUT && call === "fd_read" ? "input" : undefined;
  return /^(fd|path)_/.test(call) && !/_(get|name|tell|pread)$/.test(call) ? "file" : undefined;
}

export class LoggedWasi {
  /** How many calls there have been. Setting it takes WASI to another moment of the run. */
  answers = 0;
  private readonly system: WasiSystem;
  private readonly streams: Diversions;
  private readonly waits: Waits;
  private memory?: WebAssembly.Memory;
  private readonly log: Logged[] = [];
  /** How many have been dropped from the start of the log, and their bytes. */
  private forgotten = { count: 0, total: 0 };

  constructor(settings: LogSettings) {
    this.waits = new Waits(settings.isDebuggerNeeded);
    this.system = createWasi(settings.wasi ?? {}, this.waits.onIdle, this.waits.callStart);
    this.streams = new Diversions(settings.output);
  }

  imports(onCall: HostCall): WebAssembly.ModuleImports {
    const standIn =
      (name: string) =>
      (...args: number[]) =>
        onCall(name, () => this.waits.attempt(name, () => this.answer(name, args)));
    return Object.fromEntries(Object.keys(this.system.imports).map((name) => [name, standIn(name)]));
  }

  useMemory(memory?: WebAssembly.Memory): void {
    this.system.useMemory((this.memory = memory));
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
    return { effect: errno === SUCCESS ? effectOf(name, stream) : undefined, errno, writes, total };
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

  fork(): string | undefined {
    const undone = this.log.splice(this.answers - this.forgotten.count);
    const reads = undone.filter(({ effect }) => effect === "input");
    this.streams.unread(reads.flatMap(({ writes }) => writes.slice(0, -1).map(({ bytes }) => bytes)));
    return undone.some(({ effect }) => effect === "file")
      ? "Files stay as the program left them later on, open or closed and read or written."
      : undefined;
  }

  bytesSince(answers: number): number {
    return (this.log.at(-1)?.total ?? this.forgotten.total) - this.totalAt(answers);
  }

  forgetBefore(answers: number): void {
    const total = this.totalAt(answers);
    this.log.splice(0, answers - this.forgotten.count);
    this.forgotten = { count: answers, total };
  }
}
