// An allocator with a free list for each class of sizes. There are four classes to each doubling.
import { HEADER_ADDRESS, HEAP_FIELD, STRING_BYTES, TRAP_REASON_FIELD } from "../state/abi";
import { headerField, OWN_TRAP_REASON } from "./addresses";

// A block follows two words: its class, then `IN_USE` or the next free block.
const BLOCK_HEADER: u32 = 8;
const IN_USE: u32 = 0xa110c8ed;
const CLASSES: u32 = 128;
const LARGEST_BLOCK: u64 = 0x80000000;
const PAGE_BITS: u64 = 16;
const PAGES: u64 = 65536;

/** The free lists lie at the start of the heap. */
let freeLists: u32 = 0;
let top: u32 = 0;
let scratchBlock: u32 = 0;
let scratchSize: u32 = 0;

function runOutOfMemory(): void {
  const reason = "the probes ran out of memory";
  store<u32>(OWN_TRAP_REASON, reason.length);
  for (let at = 0; at < reason.length; at++)
    store<u8>(OWN_TRAP_REASON + at, reason.charCodeAt(at), STRING_BYTES);
  store<u32>(HEADER_ADDRESS + TRAP_REASON_FIELD, OWN_TRAP_REASON);
  unreachable();
}

/** Zeroed memory that is never given back. */
export function allocateForever(size: u64): u32 {
  if (!top) {
    freeLists = (max(headerField(HEAP_FIELD), u32(__heap_base)) + 7) & ~7;
    top = freeLists + 4 * CLASSES;
  }
  const start = top;
  const end = (u64(start) + size + 7) & ~7;
  const pages = (end >> PAGE_BITS) + 1;
  if (pages > PAGES) runOutOfMemory();
  const missing = i32(pages) - memory.size();
  // Engines may copy the memory to grow it, so it grows by a share of its size.
  if (missing > 0 && memory.grow(max(missing, memory.size() >> 2)) < 0 && memory.grow(missing) < 0)
    runOutOfMemory();
  top = u32(end);
  return start;
}

/** The size is 64 bits wide so that a product of two sizes cannot wrap. */
export function allocate(size: u64): u32 {
  if (size == 0) return 0;
  if (size > LARGEST_BLOCK) runOutOfMemory();
  const last = u32(size - 1);
  const shift = 29 - clz(last | 32);
  const steps = last >> shift;
  const sizeClass = 4 * (shift - 3) + steps;
  let block = freeLists ? load<u32>(freeLists + 4 * sizeClass) : 0;
  if (block) store<u32>(freeLists + 4 * sizeClass, load<u32>(block - 4));
  else block = allocateForever((u64(steps + 1) << shift) + BLOCK_HEADER) + BLOCK_HEADER;
  store<u32>(block - BLOCK_HEADER, sizeClass);
  store<u32>(block - 4, IN_USE);
  return block;
}

export function allocateZeros(size: u64): u32 {
  const block = allocate(size);
  memory.fill(block, 0, u32(size));
  return block;
}

export function mem_alloc(size: u32): u32 {
  return allocate(size);
}

/** Ignores anything that is not a block in use, such as static data or a block already freed. */
export function mem_free(block: u32): void {
  if (block <= freeLists || block >= top || load<u32>(block - 4) != IN_USE) return;
  const list = freeLists + 4 * load<u32>(block - BLOCK_HEADER);
  store<u32>(block - 4, load<u32>(list));
  store<u32>(list, block);
}

/** A temporary buffer that all callers share. Its contents last until the next call. */
export function scratch(size: u32): u32 {
  if (size > scratchSize || !scratchBlock) {
    const larger = max(size, max(scratchSize << 1, 256));
    const block = allocate(larger);
    mem_free(scratchBlock);
    scratchBlock = block;
    scratchSize = larger;
  }
  return scratchBlock;
}
