// Which bytes of the program's memory a call has written.
import { buffersOf, fits, type Range } from "../../wasm/wasi/buffers.js";
import { isWasiCall, parametersOf, sizeRule } from "../../wasm/wasi/calls.js";
import { SUCCESS } from "../../wasm/wasi/errors.js";

/** What `args_get` and `environ_get` hand over. */
export type Strings = Readonly<Record<string, readonly string[]>>;

/** The first bytes of the buffers. */
function filled(buffers: readonly Range[], count: number): Range[] {
  return buffers.map(([address, length]) => {
    const part = Math.min(length, count);
    count -= part;
    return [address, part];
  });
}

/** To be asked after the call. A range may hold bytes that stayed as they were. */
export function rangesWritten(
  view: DataView,
  strings: Strings,
  name: string,
  args: readonly unknown[],
  errno: unknown,
): Range[] {
  const words = isWasiCall(name) ? parametersOf(name) : [];
  const number = (position: number): number => Number(args[position]) >>> 0;
  const ranges = words.flatMap((word, position): Range[] => {
    const address = number(position);
    switch (word) {
      case "in":
      case "48n":
        return [];
      case "list":
        return [[address, 4 * strings[name].length]];
      case "text":
        return [[address, strings[name].reduce((size, text) => size + Buffer.byteLength(text) + 1, 0)]];
      case "read": {
        if (errno !== SUCCESS) return [];
        const count = view.getUint32(number(words.indexOf("4")), true);
        return filled(buffersOf(view, address, number(position + 1)) ?? [], count);
      }
      default:
        return [[address, sizeRule(word, position)?.(args as number[]) ?? 0]];
    }
  });
  return ranges.filter((range) => range[1] > 0 && fits(view, range));
}
