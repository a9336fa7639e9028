// The maps, sets, queues and smart pointers of Rust and of libc++.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { buildProgram } from "../programs/build.js";
import { debug } from "./debugging.js";
import { editorOn } from "./editing.js";
import { expectPrints, lineWith, sourceOf, stopped } from "./stopped.js";

it("prints Rust's collections as the program's own debug output does", () => {
  let output = "";
  const send = debug(readFileSync(buildProgram(sourceOf("containers.rs"))), undefined, {
    output: (_, bytes) => (output += Buffer.from(bytes)),
  });
  send(`break containers.rs:${lineWith("containers.rs", "// STOP")}`, "run");
  const names = ["one", "squares", "letters", "deep", "sorted", "primes", "queue"];
  expect(names.map((name) => `${send(`print ${name}`)}\n`).join("")).toBe(output);
  expectPrints(send, {
    empty: "{}",
    no_tree: "{}",
    'squares[13] + one["origin"].y + queue[2] + deep.len()': "361",
    rc: "Point { x: 1, y: 2 }",
    "(*rc).x = 9": "9",
    "again.x + (*boxed).y + arc[1]": "21",
    text: '"shared"',
    slice: "[1, 2, 3]",
    "rc.ptr.pointer.strong": "Cell { value: 2 }",
    ring: "Ring { id: 1, next: RefCell { borrow: Cell { value: 0 }, value: Some(<cycle>) } }",
  });
  expect(send("print sorted[7]")).toContain("no such key");
  expect(send("set sorted.length = 3", "print sorted")).toMatch(/^\{1: "one", 2: "two", <error: .*damaged/);
});

it("prints libc++'s", () => {
  const send = stopped("containers.cpp", ["-lc++"]);
  const places = Array.from(
    { length: 50 },
    (_, key) => `[${key}] = {x = ${(key * 43) % 50}, y = ${-((key * 43) % 50)}}`,
  );
  expectPrints(send, {
    ages: '{["ann"] = 29, ["bob"] = 31}',
    places: `{${places.join(", ")}}`,
    empty: "{}",
    twice: "{[1] = 97 'a', [1] = 98 'b'}",
    letters: "{97 'a', 98 'b', 99 'c'}",
    halves: "{[3] = 1.5}",
    large: "{1099511627776}",
    chain: "{4, 5, 6}",
    queue: "{1022, 1023, 1024, 1025, 1026, 1027, 1028, 1029}",
    'named["a"].y + named["b"].y + ages["ann"]': "35",
    unique: "{x = 1, y = 2}",
    nothing: "null",
    "(*unique).x + shared->y": "5",
    "nothing == 0 && unique != nullptr && shared == again": "true",
  });
  expect(
    send("set ages.__tree_.__end_node_.__left_->__left_ = ages.__tree_.__end_node_.__left_", "print ages"),
  ).toContain("damaged");
});

it("expands them in an editor, and changes an entry by its key", async () => {
  const [editor, path] = [await editorOn(), sourceOf("containers.rs")];
  const breakpoints = [{ line: lineWith("containers.rs", "// STOP") }];
  await editor.launch({ program: buildProgram(path) }, ["setBreakpoints", { source: { path }, breakpoints }]);
  const locals = await editor.scope("Locals");
  const squares = await editor.children(locals.squares);
  expect(squares["[13]"]).toMatchObject({ value: "169", evaluateName: "squares[13]" });
  await editor.ask("setVariable", { variablesReference: squares.reference, name: "[3]", value: "1" });
  expect(await editor.value("squares[3]")).toBe("1");
  expect((await editor.children(locals.rc)).y.value).toBe("2");
  expect((await editor.children(locals.one))['["origin"]'].value).toBe("Point { x: 0, y: -1 }");
});
