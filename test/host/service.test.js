import { expect, test } from "vitest";
import { get, startService } from "./service.js";

test("the example service answers, and counts what its module did", async () => {
  const service = await startService();
  expect(await get(service, "/steps/6")).toBe("8\n");
  expect(await get(service, "/steps/x")).toMatch(/^try/);
  const metrics = await get(service, "/metrics");
  expect(metrics).toMatch(/^whamm_calls_total\{key="halve".*\} 6$/m);
  expect(metrics).toMatch(/^whamm_calls_total\{key="triple".*\} 2$/m);
});
