// Ends a program from inside one of its calls of the host.
import { compile } from "../../wasm/engine.js";
import { HEADER } from "../../wasm/sections.js";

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
