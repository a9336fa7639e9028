// WASI preview 1. Files, the standard streams and all waiting are our own; Node's WASI serves the rest, and gets no folder.
import { createRequire } from "node:module";
import type { WASI as NodeWasi } from "node:wasi";
import { fail, messageOf } from "../diagnostics/diagnostic.js";
import type { Range } from "../wasm/wasi/buffers.js";
import { ERRNO } from "../wasm/wasi/errors.js";
import { Descriptors } from "./wasi/descriptors.js";
import { rangesWritten } from "./wasi/effects.js";
import { exit } from "./wasi/exit.js";
import { fileCalls, type FileCall } from "./wasi/file-calls.js";
import { guarded, type Call, type WasiCalls } from "./wasi/guard.js";
import { pathCalls } from "./wasi/path-calls.js";
import { pollCall } from "./wasi/poll.js";
import { streamCalls } from "./wasi/stream-calls.js";
import { StandardStreams, type HostStreams } from "./wasi/streams.js";

export { exit, exitStatusOf } from "./wasi/exit.js";

/** All that a program gets from its host. */
export interface WasiSettings extends HostStreams {
  /** The first is the program's name. */
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** The host's folders, by the path that the program sees. */
  readonly folders?: Readonly<Record<string, string>>;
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

function withoutWarnings<T>(action: () => T): T {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return action();
  } finally {
    process.emitWarning = emitWarning;
  }
}

function startNodeWasi({ args = [], env, stdin, stdout, stderr }: WasiSettings): NodeWasi {
  const { WASI } = createRequire(import.meta.url)("node:wasi") as { WASI: typeof NodeWasi };
  try {
    return new WASI({ version: "preview1", args: [...args], env, stdin, stdout, stderr });
  } catch (error) {
    fail(`WASI cannot start: ${messageOf(error)}`, "check that the standard streams are open");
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

/** The calls that take a descriptor, which may be a standard stream or a file. */
function descriptorCalls(
  descriptors: Descriptors,
  onStreams: WasiCalls,
  onFiles: Record<string, FileCall>,
): Record<string, Call> {
  const calls: Record<string, Call> = {
    fd_close: (number: number) => descriptors.close(number),
    fd_renumber: (from: number, to: number) => descriptors.renumber(from, to),
  };
  for (const [name, onFile] of Object.entries(onFiles)) {
    const onStream = onStreams[name];
    calls[name] = (number: number, ...args: never[]) => {
      const descriptor = descriptors.get(number);
      return typeof descriptor === "number" ? onStream(descriptor, ...args) : onFile(descriptor, ...args);
    };
  }
  for (const name of ["sock_accept", "sock_recv", "sock_send", "sock_shutdown"])
    calls[name] = (number: number) => (descriptors.find(number) === undefined ? ERRNO.EBADF : ERRNO.ENOTSOCK);
  return calls;
}

/**
 * Each module needs a system of its own, since a system serves one memory. `onIdle` is called during long waits, and may
 * throw to give up a read or a poll. A sleep counts from `callStart`, so one that is made again can keep its end.
 */
export function createWasi(
  settings: WasiSettings,
  onIdle?: () => void,
  callStart?: () => bigint,
): WasiSystem {
  const { args = [], env = {}, folders = {} } = settings;
  // Node warns on every run that its WASI is experimental.
  const wasi = withoutWarnings(() => startNodeWasi(settings));
  let memory = new WebAssembly.Memory({ initial: 0 });
  let last = new DataView(memory.buffer);
  const view = (): DataView => (last.buffer === memory.buffer ? last : (last = new DataView(memory.buffer)));
  const nodes = withoutFastCalls(wasi.wasiImport);
  const descriptors = new Descriptors(folders);
  const streams = new StandardStreams(settings, onIdle);
  const calls: Record<string, Call> = {
    ...nodes,
    ...descriptorCalls(descriptors, streamCalls(streams, nodes, view), fileCalls(view)),
    ...pathCalls(descriptors, view),
    poll_oneoff: pollCall(descriptors, streams, view, onIdle, callStart),
  };
  const strings = { args_get: args, environ_get: Object.entries(env).map((pair) => pair.join("=")) };
  return {
    imports: { ...guarded(calls, view), proc_exit: exit },
    useMemory: (given = memory) => setMemory(wasi, (memory = given)),
    written: (name, given, errno) => rangesWritten(view(), strings, name, given, errno),
    streamOf(descriptor) {
      const found = descriptors.find(descriptor);
      return typeof found === "number" ? found : undefined;
    },
  };
}
