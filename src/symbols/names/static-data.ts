// A module's constants: those that its data segments put into its first memory, and those that its calls pass.
import { constantOffset } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

/** Segments that lie further apart are not read. */
const LARGEST_SPAN = 2 ** 27;
const LONGEST_TEXT = 400;
const PRINTABLE = /^[^\p{Cc}\ufffd]+$/u;

/** The operands of a call, as far as they are constants. None unless one instruction gives each. */
export function constantOperands(code: Code, index: number, count: number): (number | undefined)[] {
  const values: (number | undefined)[] = [];
  for (let at = index - 1; values.length < count; at--) {
    const id = code.opcodeIds[at];
    if (id === OP["i32.const"].id) values.unshift(code.instruction(at).values[0] >>> 0);
    else if (id === OP["local.get"].id) values.unshift(undefined);
    else return [];
  }
  return values;
}

export class StaticData {
  private readonly start: number;
  /** In one piece, since `wasm-opt` cuts a segment wherever it holds zeros. */
  private readonly bytes: Buffer;

  constructor({ data }: WasmModule) {
    const placed = data.flatMap(({ memory, offset, bytes }) => {
      const address = memory === 0 && offset ? constantOffset(offset) : undefined;
      return address === undefined ? [] : [{ address, bytes }];
    });
    this.start = placed.reduce((least, { address }) => Math.min(least, address), 2 ** 32);
    const near = placed.filter(({ address }) => address - this.start < LARGEST_SPAN);
    const end = near.reduce((most, { address, bytes }) => Math.max(most, address + bytes.length), this.start);
    // The zeros that end the last value may have been cut off too.
    this.bytes = Buffer.alloc(end - this.start + 4);
    for (const { address, bytes } of near) this.bytes.set(bytes, address - this.start);
  }

  /** 0 outside the data. */
  word(address: number): number {
    const at = address - this.start;
    return at >= 0 && at + 4 <= this.bytes.length ? this.bytes.readUInt32LE(at) : 0;
  }

  /** Nothing unless those bytes are a short line of text. */
  text(address: number, length: number): string | undefined {
    const at = address - this.start;
    if (at < 0 || length > LONGEST_TEXT || at + length > this.bytes.length) return undefined;
    const text = this.bytes.toString("utf8", at, at + length);
    return PRINTABLE.test(text) ? text : undefined;
  }

  /** The same for text that a zero ends. */
  cString(address: number): string | undefined {
    const at = address - this.start;
    const length = at < 0 ? -1 : this.bytes.subarray(at, at + LONGEST_TEXT).indexOf(0);
    return length > 0 ? this.text(address, length) : undefined;
  }

  includes(text: string): boolean {
    return this.bytes.includes(text);
  }
}
