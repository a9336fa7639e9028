import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { buildProgram } from "../programs/build.js";

test("`allocs` follows a debug build that has two copies of Zig's allocator", async () => {
  const app = buildProgram(fileURLToPath(new URL("heap/leaks.c", import.meta.url)), ["-g", "-O0"]);
  const { rows } = await run({ app, probes: ["allocs"], cache: false });
  expect(rows.find(({ name }) => name === "live_bytes").value).toBe(500n);
});
