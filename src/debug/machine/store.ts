// What an instance of a debug build holds, apart from its frames.
import { indexFor } from "../../replay/interface.js";
import { loadModule } from "../../run/load.js";
import type { ExternalKind } from "../../wasm/entries.js";
import { emit } from "../../wasm/emit.js";
import type { Writer } from "../../wasm/writer.js";
import type { DebugBuild } from "../code/build.js";
import type { Host } from "../code/support.js";
import type { Raw } from "../code/transfer.js";
import { Clock } from "./clock.js";
import { IndirectCalls } from "./indirect-calls.js";
import { Linker } from "./linking.js";
import { Versions } from "./versions.js";

function instantiate(build: DebugBuild, imports: WebAssembly.Imports): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(build.compiled, imports);
  } catch {
    // The loader words the refusal.
    const importHint =
      "the debugger offers WASI preview 1; for any other host, debug a recording of `whamm exec --record`";
    return loadModule({ label: build.app.label, bytes: build.module.bytes }, { imports, importHint })
      .instance;
  }
}

const changesTable = ({ name }: { name: string }): boolean => /^table\.(set|fill|copy|init|grow)$/.test(name);

export class Store {
  /** How often the user has changed something. */
  edits = 0;
  versions!: Versions;
  clock!: Clock;
  indirectCalls!: IndirectCalls;
  /** Whether the module's own code writes to tables. */
  readonly changesTables: boolean;
  protected incoming: Raw[] = [];
  /** Last first. */
  protected outgoing: Raw[] = [];
  private linker!: Linker;
  private items: Partial<Record<ExternalKind, WebAssembly.ExportValue[]>> = {};

  constructor(readonly build: DebugBuild) {
    this.changesTables = build.app.functions.some((code) => code.contains(changesTable));
  }

  /** Takes a fresh instance. */
  protected open(
    imports: WebAssembly.Imports,
    host: Omit<Host, "put" | "putPair" | "get" | "cannotCall">,
  ): void {
    const { build } = this;
    this.indirectCalls = new IndirectCalls(this);
    this.linker = new Linker(build, instantiate(build, imports), {
      ...host,
      put: (value) => void this.incoming.push(value),
      putPair: (low, high) => void this.incoming.push([low, high]),
      get: () => this.outgoing.pop(),
      cannotCall: this.indirectCalls.cannotCall,
    });
    this.items = {};
    this.versions = new Versions(build, this.linker);
    this.clock = new Clock(
      this.global(build.support.globals.ticks),
      this.global(build.support.globals.epoch),
    );
  }

  readonly item = (kind: ExternalKind, index: number): WebAssembly.ExportValue =>
    ((this.items[kind] ??= [])[index] ??= this.linker.item(kind, index));

  global(index: number): WebAssembly.Global {
    return this.item("global", index) as WebAssembly.Global;
  }

  table(index: number): WebAssembly.Table {
    return this.item("table", index) as WebAssembly.Table;
  }

  /** Undefined past the end of the table. */
  tableItem(index: number, slot: number): unknown {
    const table = this.table(index);
    return slot < table.length
      ? table.get(indexFor(this.build.module.tables[index].limits, slot))
      : undefined;
  }

  /** Undefined unless it is a function of this instance. Its name is its index. */
  fidOf(value: unknown): number | undefined {
    const fid = typeof value === "function" ? Number(value.name) : NaN;
    return fid < this.build.app.module.functions.length && this.item("function", fid) === value
      ? fid
      : undefined;
  }

  /** The index by which the user knows it. Undefined for a function of the host or of the probes. */
  originalFidOf(value: unknown): number | undefined {
    const fid = this.fidOf(value);
    return fid === undefined ? fid : this.build.originalFid(fid);
  }

  /** The main memory as it is now. */
  get memory(): Uint8Array {
    const memory = this.item("memory", this.build.support.memory) as WebAssembly.Memory | undefined;
    return memory ? new Uint8Array(memory.buffer) : new Uint8Array();
  }

  /** Runs code that gets the `given` values, in order. Gives those that it puts. */
  ask(key: string, write: (out: Writer) => void, given: readonly Raw[] = []): Raw[] {
    this.outgoing = given.toReversed();
    this.versions.errand(key, write)();
    return this.incoming.splice(0);
  }

  /** JavaScript sees all bits of an integer, but of no other type. */
  private isInteger(global: number): boolean {
    return this.build.module.globals[global].type.kind[0] === "i";
  }

  readGlobal(global: number): Raw {
    if (this.isInteger(global)) return this.global(global).value;
    return this.ask(`get ${global}`, (out) => {
      emit(out, "global.get", global);
      this.build.support.transfer.put(out, this.build.module.globals[global].type);
    })[0];
  }

  writeGlobal(global: number, value: Raw): void {
    if (this.isInteger(global)) return void (this.global(global).value = value);
    const write = (out: Writer): void => {
      this.build.support.transfer.getExactly(out, this.build.module.globals[global].type);
      emit(out, "global.set", global);
    };
    this.ask(`set ${global}`, write, [value]);
  }

  /** The observer is asked only about writes between `start` and `end`, and about globals only if `globals`. */
  narrowWatches(start: number, end: number, globals: boolean): void {
    const { watchStart, watchEnd, watchesGlobals } = this.build.support.globals;
    this.writeGlobal(watchStart, BigInt(start));
    this.writeGlobal(watchEnd, BigInt(end));
    this.writeGlobal(watchesGlobals, Number(globals));
  }
}
