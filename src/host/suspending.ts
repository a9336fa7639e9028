// Imports that suspend their caller (JSPI).

type Start = (...args: unknown[]) => Promise<unknown>;

interface Promises {
  readonly Suspending?: new (start: Start) => object;
  promising(exported: unknown): Start;
}

/** As they are before any hook replaces them. */
const { Module, Instance } = WebAssembly;
const { Suspending, promising } = WebAssembly as unknown as Promises;

const EXTERNREF = 0x6f;

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) | 128, ...unsigned(value >> 7)];
}

const sized = (bytes: readonly number[]): number[] => [...unsigned(bytes.length), ...bytes];

/** A module whose export `f` calls its import `e.f`. An `externref` carries any value of JavaScript as it is. */
function relayModule(arity: number): WebAssembly.Module {
  const [e, f] = [0x65, 0x66];
  const gets = Array.from({ length: arity }, (_, param) => [0x20, ...unsigned(param)]).flat();
  const sections: [id: number, entry: number[]][] = [
    [1, [0x60, ...sized(Array(arity).fill(EXTERNREF)), 1, EXTERNREF]],
    [2, [1, e, 1, f, 0, 0]],
    [3, [0]],
    [7, [1, f, 0, 1]],
    [10, sized([0, ...gets, 0x10, 0, 0x0b])],
  ];
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  return new Module(
    Uint8Array.from([...header, ...sections.flatMap(([id, entry]) => [id, ...sized([1, ...entry])])]),
  );
}

export const isSuspending = (value: unknown): value is object =>
  Suspending !== undefined && value instanceof Suspending;

/** Only Wasm can call a `Suspending`, so a module of one function stands between it and the wrapper. */
export function rewrapSuspending(inner: object, wrap: (start: Start) => Start): object {
  const relays: Start[] = [];
  const relayOf = (arity: number): Start =>
    (relays[arity] ??= promising(new Instance(relayModule(arity), { e: { f: inner as never } }).exports.f));
  return new Suspending!(wrap((...args) => relayOf(args.length)(...args)));
}
