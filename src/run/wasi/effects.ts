// Which bytes of the program's memory a call has written.
import { parametersOf } from "../../compiler/link/wasi-calls.js";
import { buffersOf, ERRNO, fits, type Range } from "./calls.js";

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
  const words = parametersOf(name) ?? [];
  const number = (position: number): number => Number(args[position]) >>> 0;
  const ranges = words.flatMap((word, position): Range[] => {
    const address = number(position);
    if (/^\d+$/.test(word)) return [[address, Number(word)]];
    switch (word) {
      case "32n":
        return [[address, 32 * number(2)]];
      case "out":
        return [[address, number(position + 1)]];
      case "list":
        return [[address, 4 * strings[name].length]];
      case "text":
        return [[address, strings[name].reduce((size, text) => size + Buffer.byteLength(text) + 1, 0)]];
      case "read": {
        if (errno !== ERRNO.success) return [];
        const count = view.getUint32(number(words.indexOf("4")), true);
        return filled(buffersOf(view, address, number(position + 1)) ?? [], count);
      }
      default:
        return [];
    }
  });
  return ranges.filter((range) => range[1] > 0 && fits(view, range));
}
