// A function of Wasm around one of the host's, for where only such a function will do.
import { entryOf } from "../state/grouping.js";

/** As they are before any hook replaces them. */
const { Module, Instance } = WebAssembly;

export const TYPE_CODE = { i64: 0x7e, externref: 0x6f } as const;

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) | 128, ...unsigned(value >> 7)];
}

const sized = (bytes: readonly number[]): number[] => [...unsigned(bytes.length), ...bytes];

const modules = new Map<string, WebAssembly.Module>();

/** Its export `f` only calls its import `e.f`. */
function relayModule(params: readonly number[], results: readonly number[]): WebAssembly.Module {
  const [e, f] = [0x65, 0x66];
  const gets = params.flatMap((_, param) => [0x20, ...unsigned(param)]);
  const entries: [section: number, entry: number[]][] = [
    [1, [0x60, ...sized(params), ...sized(results)]],
    [2, [1, e, 1, f, 0, 0]],
    [3, [0]],
    [7, [1, f, 0, 1]],
    [10, sized([0, ...gets, 0x10, 0, 0x0b])],
  ];
  const sections = entries.flatMap(([id, entry]) => [id, ...sized([1, ...entry])]);
  return new Module(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, ...sections));
}

export function relay(callee: object, params: readonly number[] = [], ...results: number[]): unknown {
  const module = entryOf(modules, `${params};${results}`, () => relayModule(params, results));
  return new Instance(module, { e: { f: callee as never } }).exports.f;
}
