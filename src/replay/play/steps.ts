// The two sides of a replay take turns: the module says what has happened, and the recording what the host does next.
import type { AnyFunction } from "../../wasm/host-functions.js";
import type { Callee } from "./stand-ins.js";

export type Happened =
  | { readonly kind: "called"; readonly callee: Callee; readonly args: readonly unknown[] }
  | { readonly kind: "returned"; readonly values: readonly unknown[] }
  | { readonly kind: "failed"; readonly thrown: unknown };

export type FinalStep =
  /** With `uncaught`, that earlier failure is what ended the host. */
  | { readonly kind: "exit"; readonly status: number; readonly uncaught?: unknown }
  /** With a reason, if the recording does not hold the whole run. */
  | { readonly kind: "end"; readonly reason?: string }
  | { readonly kind: "differs"; readonly message: string };

export type Step =
  /** Without `fn`, the start function, which the module may lack. It is the first step. */
  | { readonly kind: "enter"; readonly fn?: AnyFunction; readonly args: readonly unknown[] }
  | { readonly kind: "return"; readonly values: readonly unknown[] }
  | { readonly kind: "throw"; readonly thrown: unknown }
  | FinalStep;

/** What an import threw in the recorded run. The message is that of an `Error`. */
export class HostError extends Error {}
