import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { seedsOf } from "../compiler/fuzz/seeds.js";
import { askWithDamage } from "./damaging.js";
import { debug } from "./debugging.js";

it.each([4, 5])("damage to DWARF %i costs variables, and not the debugger", (version) => {
  const send = debug(
    readFileSync(new URL(`../symbols/lines/sum-dwarf${version}.wasm`, import.meta.url)),
    "sum 3",
  );
  expect(send("break sum.c:18", "run", "locals")).toBe("count = 3\nresult = 0\ni = 0");
  const commands = ["print result + i", "ptype total", "print &count"];
  expect(askWithDamage(send, commands, seedsOf(200)).changed).toBeGreaterThan(50);
});
