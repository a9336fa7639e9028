// The main memory of a stopped program.
import { fail } from "../diagnostics/diagnostic.js";
import { bitsOf, type Scalar } from "../compiler/events/types.js";
import { decodeText } from "../host/text.js";
import type { Machine } from "./machine/machine.js";
import { fromBits, hex, readBits, toBits, type Leaf } from "./values.js";

/** A live view. */
export function bytesAt({ memory }: Machine, address: bigint, length: number): Uint8Array {
  if (address + BigInt(length) > memory.length) {
    const what = length > 1 ? `the ${length} bytes at ${hex(address)} are` : `${hex(address)} is`;
    fail(
      `${what} not in the memory`,
      memory.length > 0 ? `it ends at ${hex(memory.length)}` : "the module has none",
    );
  }
  return memory.subarray(Number(address), Number(address) + length);
}

export const load = (machine: Machine, type: Scalar, address: bigint): Leaf =>
  fromBits(type, readBits(bytesAt(machine, address, bitsOf(type) / 8)));

export function store(machine: Machine, type: Scalar, address: bigint, value: Leaf): void {
  const [bytes, bits] = [bytesAt(machine, address, bitsOf(type) / 8), toBits(type, value)];
  bytes.forEach((_, at) => (bytes[at] = Number((bits >> BigInt(8 * at)) & 255n)));
}

/** Up to the next zero byte, or to the end of the memory. */
export function textAt(machine: Machine, address: bigint): { text: string; length: number } {
  bytesAt(machine, address, 1);
  const rest = machine.memory.subarray(Number(address));
  const end = rest.indexOf(0);
  const bytes = rest.slice(0, end < 0 ? undefined : end);
  return { text: decodeText(bytes), length: bytes.length };
}
