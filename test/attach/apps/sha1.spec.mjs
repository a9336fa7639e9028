import { sha1 } from "hash-wasm";
import { expect, test, vi } from "vitest";

test("sha1, under timers that never fire", async () => {
  vi.useFakeTimers();
  expect(await sha1("abc")).toBe("a9993e364706816aba3e25717850c26c9cd0d89d");
});
