// Finds the buffer that an import has filled, by trying what its arguments may mean. Found at once, it can be recorded
// whole. Found as the module reads it, it falls into a piece for each run of bytes that differ from the old ones.

/** Takes a range, and records as much of it as the host has written anew. False if that is nothing. */
export type Absorb = (start: number, length: number) => boolean;

const SMALLEST_BUFFER = 256;
const [IOVEC_SIZE, MOST_IOVECS] = [8, 16];
/** After so many tries in vain, each further one waits twice as long. */
const FREE_TRIES = 8;

/** That two arguments in a row are an address and a length, or a list of such pairs and its count. */
interface Guess {
  misses: number;
  callsToSkip: number;
}

export class FilledBuffers {
  private readonly guesses: Guess[] = [];

  /** For one import. */
  constructor(
    private readonly view: () => Uint8Array,
    private readonly absorb: Absorb,
  ) {}

  private word(address: number): number {
    const view = this.view();
    return (
      (view[address] | (view[address + 1] << 8) | (view[address + 2] << 16) | (view[address + 3] << 24)) >>> 0
    );
  }

  private tryRange(start: number, length: number): boolean {
    return length >= SMALLEST_BUFFER && start + length <= this.view().length && this.absorb(start, length);
  }

  private tryPair(address: number, count: number): boolean {
    if (count > MOST_IOVECS) return this.tryRange(address, count);
    let isFound = false;
    for (let at = address; at < address + count * IOVEC_SIZE; at += IOVEC_SIZE)
      isFound = this.tryRange(this.word(at), this.word(at + 4)) || isFound;
    return isFound;
  }

  /** Call this as the import returns. A wrong guess records only what is true. */
  look(args: readonly unknown[]): void {
    for (let at = 0; at + 1 < args.length; at++) {
      const guess = (this.guesses[at] ??= { misses: 0, callsToSkip: 0 });
      if (guess.callsToSkip-- > 0) continue;
      const [address, count] = [args[at], args[at + 1]];
      const isFound =
        typeof address === "number" && typeof count === "number" && this.tryPair(address >>> 0, count >>> 0);
      guess.misses = isFound ? 0 : guess.misses + 1;
      guess.callsToSkip = guess.misses > FREE_TRIES ? 2 ** (guess.misses - FREE_TRIES) : 0;
    }
  }
}
