// WASI preview 1. Node's serves the files; the standard streams and all waiting are our own.
import { createRequire } from "node:module";
import type { WASI as NodeWasi } from "node:wasi";
import { fail, messageOf } from "../diagnostics/diagnostic.js";
import { compile } from "../wasm/engine.js";
import { HEADER } from "../wasm/sections.js";
import type { Range, WasiCalls } from "./wasi/calls.js";
import { Descriptors, STANDARD_STREAMS } from "./wasi/descriptors.js";
import { rangesWritten } from "./wasi/effects.js";
import { pollCall } from "./wasi/poll.js";
import { StandardStreams } from "./wasi/streams.js";

/** All that a program gets from its host. */
export interface WasiSettings {
  /** The first is the program's name. */
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** The host's folders, by the path that the program sees. */
  readonly folders?: Readonly<Record<string, string>>;
  /** File descriptors, in place of the standard streams. */
  readonly stdin?: number;
  readonly stdout?: number;
  readonly stderr?: number;
}

export interface WasiSystem {
  readonly imports: WebAssembly.ModuleImports;
  /** Names the memory that calls read and write. They are refused until then. */
  useMemory(memory: WebAssembly.Memory | undefined): void;
  /** The bytes that a call has just written, and perhaps some more. */
  written(name: string, args: readonly unknown[], errno: unknown): Range[];
  /** The standard stream that a descriptor of the program's is now, if it is one. */
  streamOf(descriptor: number): number | undefined;
}

/** The module from which probes import WASI, so that they keep their streams whatever the program does. */
export const PROBES_WASI = "whamm:wasi";

/** 128 + SIGPIPE */
const CLOSED_PIPE_STATUS = 141;

/** `(func (export "t") unreachable)` */
const TRAPPING_MODULE = [1, 4, 1, 0x60, 0, 0, 3, 2, 1, 0, 7, 5, 1, 1, 0x74, 0, 0, 10, 5, 1, 3, 0, 0, 0x0b];
const exitStatuses = new WeakMap<object, number>();

/** Unwinds with a real trap, because `catch_all` would stop an exception. */
export function exit(status: number): void {
  const { exports } = new WebAssembly.Instance(compile(Uint8Array.of(...HEADER, ...TRAPPING_MODULE)));
  try {
    (exports.t as () => void)();
  } catch (trap) {
    exitStatuses.set(trap as object, status);
    throw trap;
  }
}

/** The status, if `thrown` comes from `proc_exit`. */
export const exitStatusOf = (thrown: unknown): number | undefined => exitStatuses.get(thrown as object);

function withoutWarnings<T>(action: () => T): T {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return action();
  } finally {
    process.emitWarning = emitWarning;
  }
}

function startNodeWasi({ args = [], env, folders, stdin, stdout, stderr }: WasiSettings): NodeWasi {
  const { WASI } = createRequire(import.meta.url)("node:wasi") as { WASI: typeof NodeWasi };
  try {
    return new WASI({ version: "preview1", args: [...args], env, preopens: folders, stdin, stdout, stderr });
  } catch (error) {
    fail(`WASI cannot start: ${messageOf(error)}`, "check that each --dir names a folder that you may open");
  }
}

/**
 * Once a call is hot, V8 takes a fast path into Node's WASI, where a garbage collection aborts the process.
 * Node 20 gets there with any program that writes while its memory grows. A proxy has no such path.
 */
function withoutFastCalls(calls: NodeWasi["wasiImport"]): WasiCalls {
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, new Proxy(call, {})]));
}

/** Node's public way takes a memory only once, and the debugger needs a new one when it goes back. */
function setMemory(wasi: NodeWasi, memory: WebAssembly.Memory): void {
  const setter = Object.getOwnPropertySymbols(wasi).find(({ description }) => description === "kSetMemory");
  if (setter) (wasi as unknown as Record<symbol, (memory: WebAssembly.Memory) => void>)[setter](memory);
  else wasi.initialize({ exports: { memory } });
}

/** Each module needs a system of its own, since a system serves one memory. `onIdle` is called during long waits. */
export function createWasi(settings: WasiSettings, onIdle?: () => void): WasiSystem {
  const { args = [], env = {}, folders = {}, stdin = 0, stdout = 1, stderr = 2 } = settings;
  // Node warns on every run that its WASI is experimental.
  const wasi = withoutWarnings(() => startNodeWasi(settings));
  let memory = new WebAssembly.Memory({ initial: 0 });
  let isCutOff = false;
  const view = (): DataView => new DataView(memory.buffer);
  // Only once, so that the probes can still finish.
  const onClosedPipe = (): void => {
    if (isCutOff) return;
    isCutOff = true;
    exit(CLOSED_PIPE_STATUS);
  };
  const hooks = { view, onClosedPipe, onIdle };
  const descriptors = new Descriptors(Object.keys(folders).length);
  const streams = new StandardStreams([stdin, stdout, stderr], hooks);
  const calls = descriptors.translate(streams.serve(withoutFastCalls(wasi.wasiImport)), view);
  const strings = { args_get: args, environ_get: Object.entries(env).map((pair) => pair.join("=")) };
  return {
    imports: { ...calls, poll_oneoff: pollCall(descriptors, streams, hooks), proc_exit: exit },
    useMemory: (given = memory) => setMemory(wasi, (memory = given)),
    written: (name, given, errno) => rangesWritten(view(), strings, name, given, errno),
    streamOf(descriptor) {
      const real = descriptors.real(descriptor);
      return real < STANDARD_STREAMS ? real : undefined;
    },
  };
}
