import { expect, it } from "vitest";
import { seedsOf } from "../compiler/fuzz/seeds.js";
import { askWithDamage } from "./damaging.js";
import { questionsOf, stopped } from "./stopped.js";

it.each([
  ["values.c", [], 40],
  ["values.cpp", [], 40],
  ["inlined.c", ["-O2"], 40],
  ["inlined.c", ["-O2", "-gdwarf-5"], 40],
  ["shapes.rs", [], 10],
  ["shapes.zig", [], 5],
])("damage to the DWARF of %s %j costs variables, and not the debugger", (name, flags, count) => {
  const looks = questionsOf(name).filter((each) => !/ [-+]?= /.test(each));
  expect(askWithDamage(stopped(name, flags), looks, seedsOf(count)).changed).toBeGreaterThan(0);
});
