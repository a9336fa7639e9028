// Finds the buffer that an import has filled, by guessing which of its arguments are an address and a length. A buffer
// that is found at once is recorded as one write. If it is found only as the module reads it, it takes a write for each
// stretch of changed bytes.
import { buffersOf } from "../../wasm/wasi/buffers.js";

/** Records what the host has newly written in a range. Gives false if that is nothing. */
export type Absorb = (start: number, length: number) => boolean;

const SMALLEST_BUFFER = 256;
const MOST_IOVECS = 16;
/** After this many wrong guesses, the pause before each further one doubles. */
const FREE_TRIES = 8;

/** A guess that two consecutive arguments are an address and a length, or a list of such pairs and its count. */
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

  private tryRange(start: number, length: number): boolean {
    return length >= SMALLEST_BUFFER && start + length <= this.view().length && this.absorb(start, length);
  }

  private tryPair(address: number, count: number): boolean {
    if (count > MOST_IOVECS) return this.tryRange(address, count);
    const buffers = buffersOf(new DataView(this.view().buffer), address, count) ?? [];
    return buffers.filter((buffer) => this.tryRange(...buffer)).length > 0;
  }

  /** Call this as the import returns. A wrong guess is harmless, since only the memory's real contents are recorded. */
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
