// Imports that suspend their caller (JSPI).
import { relay, TYPE_CODE } from "../wasm/host-functions.js";

type Start = (...args: unknown[]) => Promise<unknown>;

interface Promises {
  readonly Suspending?: new (start: Start) => object;
  promising(exported: unknown): Start;
}

const { Suspending, promising } = WebAssembly as unknown as Promises;

export const isSuspending = (value: unknown): value is object =>
  Suspending !== undefined && value instanceof Suspending;

/** Only Wasm can call a `Suspending`. An `externref` carries any value of JavaScript to it as it is. */
export function rewrapSuspending(inner: object, wrap: (start: Start) => Start): object {
  const { externref } = TYPE_CODE;
  const byArity: Start[] = [];
  const startOf = (arity: number): Start =>
    (byArity[arity] ??= promising(relay(inner, Array(arity).fill(externref), externref)));
  return new Suspending!(wrap((...args) => startOf(args.length)(...args)));
}
