/** The bytes do not follow the binary format. */
export class MalformedError extends Error {}

/** What `read` gives, or nothing if the bytes that it reads do not follow the format. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedError) return undefined;
    throw error;
  }
}

/** In bytes. */
const LONGEST_NUMBER = 32;

export function littleEndian(bytes: Uint8Array): bigint {
  const word = BigInt((bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24)) >>> 0);
  return bytes.length > 4 ? word | (littleEndian(bytes.subarray(4, LONGEST_NUMBER)) << 32n) : word;
}

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
/** Seven bits in each: a `number` holds these exactly, and is much quicker than a `bigint`. */
const EXACT_BYTES = 7;
/** So many need no floating point. */
const SMALL_BITS = 28;

export class Reader {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  malformed(problem: string): never {
    throw new MalformedError(problem);
  }

  peek(): number {
    return this.at < this.bytes.length ? this.bytes[this.at] : this.malformed("unexpected end");
  }

  byte(): number {
    const byte = this.peek();
    this.at++;
    return byte;
  }

  /** An unsigned LEB128, exact up to 2^53. */
  unsigned(): number {
    let value = 0;
    for (let shift = 0; shift < SMALL_BITS; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
    for (let scale = 1 << SMALL_BITS; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  /** Exact only if it has at most `EXACT_BYTES`. */
  private shortSigned(): number {
    const start = this.at;
    const value = this.unsigned();
    const length = this.at - start;
    if (7 * length <= SMALL_BITS) return (value << (32 - 7 * length)) >> (32 - 7 * length);
    return this.bytes[this.at - 1] & 64 ? value - 128 ** length : value;
  }

  /** A signed LEB128, exact up to 2^53. */
  signed(): number {
    const start = this.at;
    const value = this.shortSigned();
    if (this.at - start <= EXACT_BYTES) return value;
    this.at = start;
    return Number(this.big(true));
  }

  big(signed: boolean): bigint {
    const start = this.at;
    const short = signed ? this.shortSigned() : this.unsigned();
    if (this.at - start <= EXACT_BYTES) return BigInt(short);
    this.at = start;
    let value = 0n;
    for (let bits = 0; bits < 70; bits += 7) {
      const byte = this.byte();
      value |= BigInt(byte & 127) << BigInt(bits);
      if (byte < 128) return signed ? BigInt.asIntN(bits + 7, value) : value;
    }
    return this.malformed("integer too long");
  }

  skipNumber(): void {
    while (this.byte() >= 128);
  }

  take(length: number): Uint8Array {
    if (!(this.at + length <= this.bytes.length)) this.malformed("unexpected end");
    return this.bytes.subarray(this.at, (this.at += length));
  }

  sized(): Uint8Array {
    return this.take(this.unsigned());
  }

  name(): string {
    return utf8.decode(this.sized());
  }

  vector<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let count = this.unsigned(); count > 0; count--) items.push(readItem());
    return items;
  }

  /** The bytes that `read` consumes. */
  capture(read: () => unknown): Uint8Array {
    const start = this.at;
    read();
    return this.bytes.subarray(start, this.at);
  }
}
