import fc from "fast-check";
import { expect, test } from "vitest";
import { MalformedError, Reader } from "../../src/wasm/reader.js";

/** `padding` adds bytes that only repeat the sign, as linkers write them. */
function signedBytes(value, padding) {
  let length = 1;
  while (BigInt.asIntN(7 * length, value) !== value) length++;
  length = Math.min(10, length + padding);
  return Uint8Array.from(
    { length },
    (_, at) => Number((value >> BigInt(7 * at)) & 127n) | (at < length - 1 ? 128 : 0),
  );
}

test("a signed number of any length reads as its value", () => {
  const values = fc.integer({ min: 0, max: 53 }).chain((bits) => {
    const limit = 2n ** BigInt(bits);
    return fc.bigInt({ min: -limit, max: limit });
  });
  const property = fc.property(values, fc.nat(9), (value, padding) => {
    const reader = new Reader(signedBytes(value, padding));
    expect([reader.signed(), reader.done]).toEqual([Number(value), true]);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test.each([
  ["is cut short", [128, 128]],
  ["is too long", [...Array(10).fill(128), 0]],
])("a signed number that %s is malformed", (_, bytes) => {
  expect(() => new Reader(Uint8Array.from(bytes)).signed()).toThrow(MalformedError);
});
