// Copies the probes' state out of an instance, so that the report's rows are made in the session's process and not in
// the program's.
import { readReport } from "../../host/state.js";
import { HOST_EXPORT } from "../../state/exports.js";
import { HOOK_EXPORT, STATE_BLOCK } from "../protocol.js";
import type { Loose } from "./intercept.js";

const WORDS = STATE_BLOCK / 4;
/** Node reads no larger file at once. */
const MOST_BYTES = 2e9;

export interface StateCopy {
  readonly size: number;
  /** The numbers of the blocks, then their bytes. */
  readonly parts: readonly [Uint8Array, Uint8Array];
}

function copyOf(blocks: ReadonlyMap<number, Uint8Array>, size: number): StateCopy {
  if (blocks.size * STATE_BLOCK > MOST_BYTES) throw new RangeError("its probes hold more than 2 GB");
  const bytes = new Uint8Array(blocks.size * STATE_BLOCK);
  [...blocks.values()].forEach((block, at) => bytes.set(block, at * STATE_BLOCK));
  return { size, parts: [new Uint8Array(Uint32Array.from(blocks.keys()).buffer), bytes] };
}

function isBlank(words: Int32Array, start: number): boolean {
  for (let at = start; at < start + WORDS; at++) if (words[at] !== 0) return false;
  return true;
}

function copyMemory({ buffer }: WebAssembly.Memory): StateCopy {
  const words = new Int32Array(buffer);
  const blocks = new Map<number, Uint8Array>();
  for (let block = 0; block * WORDS < words.length; block++) {
    if (!isBlank(words, block * WORDS))
      blocks.set(block, new Uint8Array(buffer, block * STATE_BLOCK, STATE_BLOCK));
  }
  return copyOf(blocks, buffer.byteLength);
}

/** For a module that keeps the state in no memory: reads the report once, and copies each word that this loads. */
function copyWhatIsRead(exports: Loose): StateCopy {
  const blocks = new Map<number, Uint8Array>();
  let size = 0;
  const load = (address: number): number => {
    const word: number = exports[HOST_EXPORT.load](address);
    for (let at = address; at < address + 4; at++) {
      const block = Math.floor(at / STATE_BLOCK);
      if (!blocks.has(block)) blocks.set(block, new Uint8Array(STATE_BLOCK));
      blocks.get(block)![at % STATE_BLOCK] = word >>> (8 * (at - address));
      size = Math.max(size, (block + 1) * STATE_BLOCK);
    }
    return word;
  };
  readReport({
    exports: { [HOST_EXPORT.snapshot]: exports[HOST_EXPORT.snapshot], [HOST_EXPORT.load]: load },
  });
  return copyOf(blocks, size);
}

export function copyState(exports: Loose): StateCopy {
  if (!exports[HOOK_EXPORT.stateMemory]) return copyWhatIsRead(exports);
  exports[HOST_EXPORT.snapshot]();
  return copyMemory(exports[HOOK_EXPORT.stateMemory]);
}
