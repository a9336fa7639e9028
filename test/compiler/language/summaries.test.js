import { expect, test } from "vitest";
import { printed } from "./running.js";

test("a `min` or `max` passes over NaN, in a map too", async () => {
  const declarations = "var most: max<f64>; var least: map<u32, min<f32>>;";
  const code = `most.add(nan); most.add(2); least[0].add(nan); least[0].add(3); least[0].add(nan); least[1].add(nan);
    printf("%v %v %d", most, least[0], least.len());`;
  expect(await printed(code, declarations)).toBe("2 3 1");
});
