const utf8 = new TextEncoder();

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

  unsigned(value: number): this {
    for (; value >= 128; value = Math.floor(value / 128)) this.byte((value % 128) | 128);
    return this.byte(value);
  }

  signed(value: number): this {
    for (; value >= 64 || value < -64; value = Math.floor(value / 128)) this.byte((value & 127) | 128);
    return this.byte(value & 127);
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

export function encode(write: (out: Writer) => unknown): Uint8Array {
  const out = new Writer();
  write(out);
  return out.finish();
}
