// A set-associative data cache that evicts the least recently used line. AssemblyScript.
let lineBits: u32 = 0;
let sets: u32 = 0;
let ways: u32 = 0;
/** The slots of each set, most recent first. Each holds a line's number plus one, so that 0 is empty. */
let slots = new StaticArray<u32>(0);

/** `lineSize` is a power of two. */
export function configure(size: u32, lineSize: u32, associativity: u32): void {
  lineBits = ctz(lineSize);
  ways = associativity;
  sets = max<u32>(1, size / lineSize / ways);
  slots = new StaticArray<u32>(sets * ways);
}

/** Moves the line to the front of its set, and tells whether it was there. */
function touch(line: u32): bool {
  const first = (line % sets) * ways;
  let carried = line + 1;
  for (let slot = first; slot < first + ways; slot++) {
    const held = slots[slot];
    slots[slot] = carried;
    if (held == line + 1) return true;
    carried = held;
  }
  return false;
}

/** Gives the number of lines that had to be fetched. */
export function access(address: u32, length: u32): u32 {
  let misses: u32 = 0;
  for (let line = address >> lineBits; line <= (address + length - 1) >> lineBits; line++) {
    if (!touch(line)) misses++;
  }
  return misses;
}
