// A fast path for the commonest pair of events: the module returns a number, and the host calls it again with numbers.
// JavaScript glue causes millions of those, so they are read without allocating. Anything else is left to the event
// reader.
import type { Reader } from "../../wasm/reader.js";
import { EVENT, VALUE } from "../events.js";

const MOST_ARGUMENTS = 16;
/**
 * More bytes than such a pair takes. The fast path stops this far from the end of a part, so its reads need no bounds
 * checks.
 */
const MARGIN = 16 + 9 * (MOST_ARGUMENTS + 1);
/** Stands for a value that the fast path does not handle. It equals no result. */
const OTHER = Symbol("another value");

const scratch = new DataView(new ArrayBuffer(8));

export class CallBursts {
  /** The arguments of the latest call, valid until the next one is read. */
  args: unknown[] = [];
  private readonly lists = Array.from({ length: MOST_ARGUMENTS + 1 }, (_, length): unknown[] =>
    Array.from({ length }),
  );
  private at = 0;

  private value(bytes: Uint8Array): number | typeof OTHER {
    let { at } = this;
    const kind = bytes[at++];
    if (kind === VALUE.float) {
      for (let offset = 0; offset < 8; offset++) scratch.setUint8(offset, bytes[at + offset]);
      this.at = at + 8;
      return scratch.getFloat64(0, true);
    }
    for (let value = 0, bits = 7; kind === VALUE.integer && bits <= 35; bits += 7) {
      const byte = bytes[at++];
      value |= (byte & 127) << (bits - 7);
      if (byte >= 128) continue;
      this.at = at;
      return bits > 32 ? value : (value << (32 - bits)) >> (32 - bits);
    }
    return OTHER;
  }

  /**
   * Gives the number of the function that is called. If the next events are not such a pair, gives -1 and consumes
   * nothing.
   */
  take(reader: Reader, result: unknown): number {
    const { bytes, at: start } = reader;
    const results = result === undefined ? 0 : 1;
    if (start + MARGIN > bytes.length || bytes[start] !== EVENT.returned || bytes[start + 1] !== results)
      return -1;
    this.at = start + 2;
    if (results > 0 && !Object.is(this.value(bytes), result)) return -1;

    let { at } = this;
    if (bytes[at++] !== EVENT.enter) return -1;
    let id = bytes[at++];
    if (id >= 128) id = bytes[at] < 128 ? (id & 127) | (bytes[at++] << 7) : -1;
    const count = bytes[at];
    if (id < 0 || count > MOST_ARGUMENTS) return -1;
    const args = this.lists[count];
    this.at = at + 1;
    for (let index = 0; index < count; index++) if ((args[index] = this.value(bytes)) === OTHER) return -1;
    reader.at = this.at;
    this.args = args;
    return id;
  }
}
