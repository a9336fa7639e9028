// WASI as the host of a program: it calls the entry, and serves the program's calls.
import { fail } from "../../diagnostics/diagnostic.js";
import { chooseEntry, type Entry, type Invocation } from "../../run/entry.js";
import { findExport, typeOfFunction, WASI } from "../../wasm/module.js";
import type { DebugBuild } from "../code/build.js";
import { rawOfHostValue, type Raw } from "../code/transfer.js";
import { LoggedWasi, type LogSettings } from "./logged-wasi.js";
import type { HostCall, HostStep, Items, Outcome, Outside } from "./outside.js";

export interface LiveSettings extends LogSettings {
  readonly invocation?: Invocation;
}

interface Cursor {
  /** How many calls of WASI, and of the program, there have been. */
  readonly answers: number;
  readonly calls: number;
}

export class LiveWasi implements Outside<Cursor> {
  readonly entry?: Outside["entry"];
  readonly changesTables = false;
  private readonly main?: Entry;
  /** The start function, a reactor's `_initialize` and the entry. */
  private readonly calls: { readonly fid: number; readonly args: readonly Raw[] }[] = [];
  private readonly wasi: LoggedWasi;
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
    this.entry = main && { name: main.name, isInvoked: main.invoked === true };
    this.wasi = new LoggedWasi(settings);
  }

  imports(onCall: HostCall): WebAssembly.Imports {
    return { [WASI]: this.wasi.imports(onCall) };
  }

  attach(items: Items): void {
    const index = findExport(this.build.module, "memory", "memory") ?? this.build.support.memory;
    this.wasi.useMemory(items("memory", index) as WebAssembly.Memory | undefined);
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
    return { answers: this.wasi.answers, calls: this.made };
  }

  restore({ answers, calls }: Cursor): void {
    [this.wasi.answers, this.made] = [answers, calls];
  }

  fork(): string | undefined {
    return this.wasi.fork();
  }

  bytesSince({ answers }: Cursor): number {
    return this.wasi.bytesSince(answers);
  }

  forgetBefore({ answers }: Cursor): void {
    this.wasi.forgetBefore(answers);
  }
}
