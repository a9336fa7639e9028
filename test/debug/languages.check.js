// The values of Rust, Zig and C++'s library, as their users write them.
import { expect, it } from "vitest";
import { expectPrints, stopped } from "./stopped.js";

it("Rust", () => {
  const send = stopped("shapes.rs");
  expectPrints(send, {
    items: "[3, 1, 4]",
    name: '"rust"',
    maybe: "Some(7)",
    none: "None",
    link: "Some(&Point { x: 1, y: -2 })",
    shapes: "[Circle(2), Corner { at: Point { x: 5, y: 6 } }, Nothing]",
    pair: "(true, 'é')",
    owned: '"owned"',
    no_name: "None",
    outcome: 'Err("bad")',
    list: "List { value: 1, next: Some(List { value: 2, next: None }) }",
    "shapes[1].at.y + maybe.0 + items[2]": "17",
    'name == "rust"': "true",
    "colour = Red": "Red",
    "numbers[0] = 1": "1",
    numbers: "[1, 20, 30]",
  });
  expect(send("ptype shapes[0]")).toContain(
    "    Circle(u32),\n    Corner { at: shapes::Point },\n    Nothing,\n",
  );
  expect(send("watch TOTAL", "continue")).toContain("TOTAL changed from 12 to 16");
});

it("Zig", () => {
  expectPrints(stopped("shapes.zig"), {
    items: "{ 3, 1, 4 }",
    name: '"zig"',
    shape: ".{ .corner = .{ .x = 5, .y = 6 } }",
    empty: ".{ .nothing = {} }",
    maybe: "7",
    none: "null",
    no_link: "null",
    no_name: "null",
    good: "3",
    bad: "error.Empty",
    small: "-3",
    grid: "{ { 1, 2 }, { 3, 4 } }",
    "link.?.*": ".{ .x = 1, .y = -2 }",
    "shape.corner.y + maybe.? + items.len": "16",
    "colour == .green": "true",
    "colour = .red": ".red",
    "none = 4": "4",
    "maybe = null": "null",
    "no_name = name": '"zig"',
    "link = null": "null",
  });
});

it("C++'s library", () => {
  expectPrints(stopped("library.cpp", ["-lc++"]), {
    brief: '"ab"',
    nothing: '""',
    entries: '{{name = "a name too long to lie in its object", marks = {3, 1, 4}}, {name = "b", marks = {}}}',
    "entries[0].marks[2] = 9": "9",
    "entries[0].marks": "{3, 1, 9}",
    "first.len()": "36",
    'brief == "ab"': "true",
    "load_u32(entries) == entries.__begin_": "true",
  });
});

it("cuts huge arrays, and marks bad pointers and damaged lengths", () => {
  const [c, rust] = [stopped("values.c"), stopped("shapes.rs")];
  expect(c("print *(int *)0@1000000").length).toBeLessThan(2000);
  expect(c("print *at@2000000000").length).toBeLessThan(100_000);
  expect(c("print *(struct record *)-8")).toMatch(/^error: .*not in the memory/);
  expect(c("print words[0] = -1")).toMatch(/^0xffffffff <error: .*not in the memory>$/);
  expect(rust("set items.length = -1", "print items")).toMatch(/^\[3, 1, 4, .*\.\.\.\]$/);
  rust("print store_u32(&list.next, &list)");
  expect(rust("print list")).toContain("<cycle>");
});
