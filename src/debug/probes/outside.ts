// The host of an instrumented module: the program's own, and beside it a WASI and memories for the probes.
import { readEnding } from "../../host/index.js";
import { HOST_EXPORT, SYSTEM, SYSTEM_MEMORY } from "../../state/exports.js";
import { findExport } from "../../wasm/module.js";
import type { LiveSettings } from "../outside/live.js";
import { LoggedWasi } from "../outside/logged-wasi.js";
import type { HostCall, HostStep, Items, OnSetSlot, Outcome, Outside } from "../outside/outside.js";
import { showOutput } from "../../replay/shown-output.js";
import type { ProbedBuild } from "./build.js";

type Cursor = readonly [program: unknown, probes: number];

export class ProbedOutside implements Outside<Cursor> {
  readonly entry: Outside["entry"];
  readonly changesTables: boolean;
  private readonly wasi: LoggedWasi;
  private sides: Record<string, WebAssembly.Exports> = {};
  private stateMemory?: WebAssembly.Memory;

  constructor(
    private readonly build: ProbedBuild,
    private readonly host: Outside,
    { output, wasi }: LiveSettings,
  ) {
    ({ entry: this.entry, changesTables: this.changesTables } = host);
    const streams = [wasi?.stdout ?? 1, wasi?.stderr ?? 2];
    const show = output ?? ((stream: number, bytes: Uint8Array) => showOutput(streams[stream - 1], bytes));
    // A script's `trap` writes its reason to standard error, but the debugger tells of it better.
    this.wasi = new LoggedWasi({
      output: (stream, bytes) => (stream === 2 && this.hasTrapped ? undefined : show(stream, bytes)),
    });
  }

  private get hasTrapped(): boolean {
    const view = new DataView(this.stateMemory!.buffer);
    const exports = { [HOST_EXPORT.load]: (address: number) => view.getInt32(address, true) };
    return readEnding({ exports }).trapReason !== undefined;
  }

  get memories(): WebAssembly.Memory[] {
    return Object.values(this.sides).map(({ memory }) => memory as WebAssembly.Memory);
  }

  imports(onCall: HostCall): WebAssembly.Imports {
    const sides = this.build.sides.map(([name, module]) => [name, new WebAssembly.Instance(module).exports]);
    this.sides = Object.fromEntries(sides);
    return { ...this.host.imports(onCall), ...this.sides, [SYSTEM]: this.wasi.imports(onCall) };
  }

  attach(items: Items, onSetSlot: OnSetSlot): void {
    const { module, systemSide } = this.build;
    const index = findExport(module, SYSTEM_MEMORY, "memory");
    const own = index === undefined ? index : items("memory", index);
    const memory = systemSide ? this.sides[systemSide].memory : own;
    this.wasi.useMemory((this.stateMemory = memory as WebAssembly.Memory | undefined));
    this.host.attach(items, onSetSlot);
  }

  next(outcome?: Outcome): HostStep {
    return this.host.next(outcome);
  }

  survives(outcome: Outcome): boolean {
    return this.host.survives(outcome);
  }

  save(): Cursor {
    return [this.host.save(), this.wasi.answers];
  }

  restore([program, probes]: Cursor): void {
    this.host.restore(program);
    this.wasi.answers = probes;
  }

  fork(): string | undefined {
    this.wasi.fork();
    return this.host.fork();
  }

  bytesSince([program, probes]: Cursor): number {
    return this.host.bytesSince(program) + this.wasi.bytesSince(probes);
  }

  forgetBefore([program, probes]: Cursor): void {
    this.host.forgetBefore(program);
    this.wasi.forgetBefore(probes);
  }
}
