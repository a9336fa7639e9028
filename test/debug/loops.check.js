// A breakpoint is hit each time that its line runs, and one on a function once in each call.
import { describe, expect, it } from "vitest";
import { linesOf, lineWith, load } from "./stopped.js";

/** Forwards to the end, and backwards from there. */
function hitsAt(send, place) {
  const count = (first, next) => {
    let hits = 0;
    for (let stop = send(first); stop.startsWith("Breakpoint"); stop = send(next)) hits++;
    return hits;
  };
  send("delete", `break ${place}`);
  return [count("run", "continue"), count("reverse-continue", "reverse-continue")];
}

it.each([
  ["loops.c", "-O0"],
  ["loops.c", "-O2"],
  ["loops.rs", "-Copt-level=0"],
  ["loops.rs", "-Copt-level=2"],
])("counts the turns of %s at %s", (name, flag) => {
  const send = load(name, [flag]);
  const marked = linesOf(name).flatMap((text, at) => {
    const hits = Number(/\/\/ (\d+)$/.exec(text)?.[1]);
    return hits ? [[at + 1, hits, hits]] : [];
  });
  expect(marked.length).toBeGreaterThan(2);
  expect(marked.map(([line]) => [line, ...hitsAt(send, `${name}:${line}`)])).toEqual(marked);
});

describe.each(["-O0", "-O2"])("at %s", (flag) => {
  it("stops once in a function that starts with a loop", () => {
    const send = load("loops.c", [flag]);
    expect(hitsAt(send, "starts_with_loop")).toEqual([1, 1]);
    expect(hitsAt(send, "inlined_loop")).toEqual([2, 2]);
  });

  it("steps to the very instruction of the breakpoint", () => {
    const send = load("loops.c", [flag]);
    const line = lineWith("loops.c", "turns++; // 4");
    send(`tbreak loops.c:${line}`, "run", "reverse-next", `break loops.c:${line}`);
    expect(send("next")).toMatch(/^Breakpoint/);
    expect([send("print turns"), send("continue", "print turns")]).toEqual(["8", "9"]);
  });
});
