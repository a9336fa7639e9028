// The addresses of a state image. Zeros and other bytes get separate chunks, so that zeros take no room in the binary.
import { fail } from "../../diagnostics/diagnostic.js";
import { Writer } from "../../wasm/writer.js";

export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

const WORD = 8;
const FIRST_CHUNK = 256;
const LARGEST_CHUNK = 2 ** 20;
/** Addresses are written as positive `i32` constants. */
const LIMIT = 2 ** 31;

const alignUp = (size: number, alignment = WORD): number => Math.ceil(size / alignment) * alignment;

interface Chunk {
  readonly address: number;
  readonly size: number;
}

export class AddressSpace {
  private zeros: Chunk & { used: number } = { address: 0, size: 0, used: 0 };
  private data: Chunk & { content: Writer } = { address: 0, size: 0, content: new Writer() };
  private readonly closed: Segment[] = [];
  private top: number;

  constructor(base: number) {
    this.top = alignUp(base);
  }

  get end(): number {
    return this.top;
  }

  get segments(): Segment[] {
    return [...this.closed, this.openSegment].filter(({ bytes }) => bytes.length > 0);
  }

  private get openSegment(): Segment {
    return { address: this.data.address, bytes: this.data.content.finish() };
  }

  private claim(size: number): number {
    const address = this.top;
    this.top += alignUp(size);
    if (this.top >= LIMIT)
      fail("the variables of the probes need more than 2 GB", "match fewer sites, or keep less at each");
    return address;
  }

  private chunkAfter(previous: Chunk, needed: number): Chunk {
    const size = Math.max(needed, FIRST_CHUNK, Math.min(2 * previous.size, LARGEST_CHUNK));
    return { address: this.claim(size), size };
  }

  allocate(size: number): number {
    const aligned = alignUp(size);
    if (this.zeros.used + aligned > this.zeros.size || this.zeros.size === 0)
      this.zeros = { ...this.chunkAfter(this.zeros, aligned), used: 0 };
    this.zeros.used += aligned;
    return this.zeros.address + this.zeros.used - aligned;
  }

  store(bytes: Uint8Array, alignment = WORD): number {
    if (bytes.length >= LARGEST_CHUNK) {
      const address = this.claim(bytes.length);
      this.closed.push({ address, bytes });
      return address;
    }
    if (
      alignUp(this.data.content.length, alignment) + bytes.length > this.data.size ||
      this.data.size === 0
    ) {
      this.closed.push(this.openSegment);
      this.data = { ...this.chunkAfter(this.data, bytes.length), content: new Writer() };
    }
    const { address, content } = this.data;
    while (content.length % alignment !== 0) content.byte(0);
    return address + content.bytes(bytes).length - bytes.length;
  }

  words(values: readonly number[]): number {
    return this.store(new Uint8Array(Uint32Array.from(values).buffer), 4);
  }

  /** A table as src/state/abi.ts describes it. */
  table(entries: readonly (number | readonly number[])[]): number {
    return entries.length === 0 ? 0 : this.words([entries.length, ...entries.flat()]);
  }
}

export function bytesOf(size: number, write: (view: DataView) => void): Uint8Array {
  const bytes = new Uint8Array(size);
  write(new DataView(bytes.buffer));
  return bytes;
}
