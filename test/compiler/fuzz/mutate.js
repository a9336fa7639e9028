/** Most changes keep the length, since any other breaks the sizes around it. */
export function mutate(sample, random) {
  const bytes = [...sample];
  for (let count = 1 + random(2); count > 0; count--) {
    const at = 8 + random(bytes.length - 8);
    const others = [
      random(256),
      bytes[at] + 1,
      bytes[at] - 1,
      bytes[at] ^ (1 << random(8)),
      bytes[random(bytes.length)],
      random(16),
    ];
    if (random(10) > 0) bytes[at] = others[random(others.length)];
    else bytes.splice(at, random(4), ...Array(random(6)).fill(0xff));
  }
  return Uint8Array.from(bytes);
}
