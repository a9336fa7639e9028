// `@static` calls, in a real instance of the library that gets no file, argument or variable.
import { createContext, Script, type Context } from "node:vm";
import { fail, messageOf, type Span } from "../../diagnostics/diagnostic.js";
import type { Const } from "../script/tree.js";
import { compile } from "../../wasm/engine.js";
import { WASI } from "../../wasm/module.js";
import { sizeOf, transfer } from "../../wasm/wasi/buffers.js";
import { ERRNO, offlineErrno, SUCCESS } from "../../wasm/wasi/errors.js";
import { entryOf } from "../../state/grouping.js";
import { exportedMemory, type Library } from "./libraries.js";

type Exports = Record<string, (...args: (number | bigint)[]) => number | bigint | undefined>;

/** For all the calls at the sites of one function: a timer for each call would cost more than most calls. */
const MATCH_TIME_LIMIT_SECONDS = 20;

function sealedWasi(name: string, memory: () => DataView | undefined): (...args: number[]) => number {
  if (name === "proc_exit") {
    return (status) => {
      throw new Error(`it exits with status ${status}`);
    };
  }
  if (name === "fd_write") {
    return (_descriptor, ...args) => {
      const view = memory();
      return view ? transfer(view, args, sizeOf) : ERRNO.EBADF;
    };
  }
  return (...args) => {
    if (name.endsWith("sizes_get")) for (const pointer of args) memory()?.setUint32(pointer, 0, true);
    // The same input must give the same output, so time stands still and random bytes stay as they are.
    return /^(clock|random)_/.test(name) ? SUCCESS : offlineErrno(name);
  };
}

function instantiate({ scanned: { module } }: Library): Exports {
  // The memory is out of reach while the start function runs, and if the library does not export it.
  let exported: WebAssembly.Memory | undefined = undefined;
  const memory = (): DataView | undefined => exported && new DataView(exported.buffer);
  const imports: Record<string, Record<string, (...args: number[]) => number>> = Object.create(null);
  for (const { module: from, name } of module.imported.function) {
    const absent = (): never => {
      throw new Error(`it calls \`${from}.${name}\`, which does not exist at match time`);
    };
    (imports[from] ??= Object.create(null))[name] = from === WASI ? sealedWasi(name, memory) : absent;
  }
  const instance = new WebAssembly.Instance(compile(module.bytes), imports);
  const field = exportedMemory(module)?.name;
  if (field !== undefined) exported = instance.exports[field] as WebAssembly.Memory;
  const exports = instance.exports as Exports;
  exports._initialize?.();
  return exports;
}

export class MatchTimeCalls {
  private readonly instances = new Map<string, Exports>();
  private context?: Context;
  private current?: { readonly name: string; readonly span?: Span };

  constructor(private readonly libraries: ReadonlyMap<string, Library>) {}

  private instanceOf(library: string): Exports {
    return entryOf(this.instances, library, () => instantiate(this.libraries.get(library)!));
  }

  /** Copies into the library's first exported memory. */
  write(library: string, address: number, bytes: Uint8Array, span?: Span): void {
    this.current = { name: `the start of \`${library}\``, span };
    try {
      const { name } = exportedMemory(this.libraries.get(library)!.scanned.module)!;
      const { buffer } = this.instanceOf(library)[name] as unknown as WebAssembly.Memory;
      new Uint8Array(buffer).set(bytes, address);
    } catch (error) {
      fail(
        `the copy into \`${library}\` failed at match time: ${messageOf(error)}`,
        "make room for it first",
        span,
      );
    }
  }

  readonly call = (
    library: string,
    field: string,
    args: readonly Const[],
    span?: Span,
  ): bigint | number | undefined => {
    const name = `\`@static ${library}.${field}\``;
    this.current = { name, span };
    try {
      const values = args.map(({ type, value }) => {
        if (value instanceof Uint8Array) return NaN;
        return type === "i64" ? (value as bigint) : Number(value);
      });
      const result = this.instanceOf(library)[field](...values);
      return this.libraries.get(library)!.functions.get(field)!.results[0] === "i32"
        ? BigInt(result!)
        : result;
    } catch (error) {
      return fail(
        `${name} failed: ${messageOf(error)}`,
        `its arguments were (${args.map(({ value }) => value).join(", ")})`,
        span,
      );
    }
  };

  /** Runs `action`, and ends it if a call in it does not return. */
  withinLimit<T>(action: () => T): T {
    try {
      const context = Object.assign((this.context ??= createContext()), { action });
      return new Script("action()").runInContext(context, { timeout: 1000 * MATCH_TIME_LIMIT_SECONDS });
    } catch (error) {
      if ((error as { code?: string }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT" || !this.current) throw error;
      const { name, span } = this.current;
      return fail(
        `${name} did not return within ${MATCH_TIME_LIMIT_SECONDS} seconds`,
        "look for an endless loop in the library",
        span,
      );
    }
  }
}
