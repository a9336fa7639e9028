const utf8 = new TextEncoder();
const [LARGEST_INT32, INT32_BYTES] = [2 ** 31 - 1, 5];
/** Up to this many bytes, a loop is quicker than making a view. */
const SHORT_RANGE = 32;

export function copyRange(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): void {
  if (end - start > SHORT_RANGE) target.set(source.subarray(start, end), at);
  else while (start < end) target[at++] = source[start++];
}

/** A growing byte buffer that writes the encodings of the binary format. */
export class Writer {
  private buffer: Uint8Array;
  length = 0;

  constructor(capacity = 64) {
    this.buffer = new Uint8Array(capacity);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }

  /** The buffer, for a caller that writes at most so many bytes itself, and then sets `length`. */
  room(count: number): Uint8Array {
    this.reserve(count);
    return this.buffer;
  }

  byte(value: number): this {
    this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
    return this;
  }

  range(source: Uint8Array, start: number, end: number): this {
    this.reserve(end - start);
    copyRange(source, start, end, this.buffer, this.length);
    this.length += end - start;
    return this;
  }

  unsigned(value: number): this {
    for (; value > LARGEST_INT32; value = Math.floor(value / 128)) this.byte((value % 128) | 128);
    this.reserve(INT32_BYTES);
    const { buffer } = this;
    let { length } = this;
    for (; value >= 128; value >>= 7) buffer[length++] = value | 128;
    buffer[length] = value;
    this.length = length + 1;
    return this;
  }

  signed(value: number): this {
    for (; value > LARGEST_INT32 || value < -LARGEST_INT32; value = Math.floor(value / 128))
      this.byte((value & 127) | 128);
    this.reserve(INT32_BYTES);
    const { buffer } = this;
    let { length } = this;
    for (; value >= 64 || value < -64; value >>= 7) buffer[length++] = value | 128;
    buffer[length] = value & 127;
    this.length = length + 1;
    return this;
  }

  /** The low 64 bits, as a signed number. */
  wide(value: bigint): this {
    let rest = BigInt.asIntN(64, value);
    for (; rest >= 64n || rest < -64n; rest >>= 7n) this.byte(Number(rest & 127n) | 128);
    return this.signed(Number(rest));
  }

  sized(values: Uint8Array): this {
    return this.unsigned(values.length).bytes(values);
  }

  name(text: string): this {
    return this.sized(utf8.encode(text));
  }

  vector<T>(items: readonly T[], writeItem: (item: T) => unknown): this {
    this.unsigned(items.length);
    for (const item of items) writeItem(item);
    return this;
  }

  /** A view of what has been written. */
  finish(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

export function encode(write: (out: Writer) => unknown, capacity?: number): Uint8Array {
  const out = new Writer(capacity);
  write(out);
  return out.finish();
}

/** A whole custom section, which may be appended to a module. */
export const customSection = (name: string, payload: Uint8Array): Uint8Array =>
  encode((out) => out.byte(0).sized(encode((content) => content.name(name).bytes(payload))));
