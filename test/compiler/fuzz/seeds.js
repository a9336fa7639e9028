/** The seeds of a run: `count` of them, unless FUZZ_SEEDS names a range such as `100-2000`. */
export function seedsOf(count) {
  const [first, last = first] = process.env.FUZZ_SEEDS?.split("-").map(Number) ?? [1, count];
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
}

/** Gives a function that draws an integer below its argument. */
export function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b9);
  return (limit) => {
    let mixed = (state = (state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit;
  };
}
