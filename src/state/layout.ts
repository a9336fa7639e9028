const WORD = 8;

export interface Layout {
  readonly offsets: readonly number[];
  /** In bytes, a whole number of 64-bit words. */
  readonly size: number;
}

/** Where the scalars of a value lie in memory. A 64-bit one takes an aligned word; any other takes 4 bytes. */
export function layoutOf(leaves: readonly string[]): Layout {
  const roundUp = (size: number): number => Math.ceil(size / WORD) * WORD;
  let end = 0;
  const offsets = leaves.map((leaf) => {
    const isWide = leaf.endsWith("64");
    const offset = isWide ? roundUp(end) : end;
    end = offset + (isWide ? WORD : WORD / 2);
    return offset;
  });
  return { offsets, size: roundUp(end) };
}
