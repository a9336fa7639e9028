import { expect, test } from "vitest";
import { printed } from "./running.js";

test("`func_size` is an integer like any other", async () => {
  const code = 'printf("%d %v %d %d", func_size, func_size == 2, func_size + 1, func_size / 3);';
  expect(await printed(code)).toBe("2 true 3 0");
});
