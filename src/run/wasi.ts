// WASI preview 1, from Node.
import { createRequire } from "node:module";
import type { WASI as NodeWasi } from "node:wasi";
import { fail, messageOf } from "../diagnostics/diagnostic.js";
import { compile } from "../wasm/engine.js";
import { HEADER } from "../wasm/sections.js";

/** All that a program gets from its host, besides the three standard streams. */
export interface WasiSettings {
  /** The first is the program's name. */
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** The host's folders, by the path that the program sees. */
  readonly folders?: Readonly<Record<string, string>>;
  /** A file descriptor, in place of standard input. */
  readonly stdin?: number;
}

export interface WasiSystem {
  readonly imports: WebAssembly.ModuleImports;
  /** Names the memory that calls read and write. They are refused until then. */
  useMemory(memory: WebAssembly.Memory | undefined): void;
}

/** `(func (export "t") unreachable)` */
const TRAPPING_MODULE = [1, 4, 1, 0x60, 0, 0, 3, 2, 1, 0, 7, 5, 1, 1, 0x74, 0, 0, 10, 5, 1, 3, 0, 0, 0x0b];
const exitStatuses = new WeakMap<object, number>();

/** Unwinds with a real trap, because `catch_all` would stop an exception. */
function exit(status: number): void {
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

function startNodeWasi({ args = [], env, folders, stdin }: WasiSettings): NodeWasi {
  const { WASI } = createRequire(import.meta.url)("node:wasi") as { WASI: typeof NodeWasi };
  try {
    return new WASI({ version: "preview1", args: [...args], env, preopens: folders, stdin });
  } catch (error) {
    fail(`WASI cannot start: ${messageOf(error)}`, "check that each --dir names a folder that you may open");
  }
}

/**
 * Once a call is hot, V8 takes a fast path into Node's WASI, where a garbage collection aborts the process.
 * Node 20 gets there with any program that writes while its memory grows. A proxy has no such path.
 */
function withoutFastCalls(calls: NodeWasi["wasiImport"]): WebAssembly.ModuleImports {
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, new Proxy(call, {})]));
}

/** Each module needs a system of its own, since a system serves one memory. */
export function createWasi(settings: WasiSettings): WasiSystem {
  // Node warns on every run that its WASI is experimental.
  const wasi = withoutWarnings(() => startNodeWasi(settings));
  return {
    imports: { ...withoutFastCalls(wasi.wasiImport), proc_exit: exit },
    // Node takes only the memory from an instance. Given the real one, it would also call into it.
    useMemory: (memory = new WebAssembly.Memory({ initial: 0 })) => wasi.initialize({ exports: { memory } }),
  };
}
