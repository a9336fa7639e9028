// Go unwinds the Wasm stack whenever a goroutine waits or its stack grows. The user sees none of that.
import { expect, it } from "vitest";
import { lineWith, load } from "./stopped.js";

const at = (text) => lineWith("channels.go", text);
/** The program's own frames, each as its name, its last argument and its line. */
const framesOf = (send) =>
  [...send("bt").matchAll(/^#\d+ +main\.(\w+)\+\d+ \((?:.*, )?(.*)\) at channels.go:(\d+)$/gm)].map(
    ([, name, last, line]) => `${name}(${last}):${line}`,
  );
const inRelay = (text) => [`relay(1):${at(text)}`, `main():${at("got := relay")}`];

function atRelay() {
  const send = load("channels.go");
  send(`tbreak channels.go:${at("got := relay")}`, "run");
  while (!framesOf(send)[0].startsWith("relay")) send("step");
  return send;
}

it("steps over waits and over a growing stack in one goroutine, both ways", () => {
  const send = atRelay();
  const lines = ["<-in", "depth(5000)", "out <- got", "return got"];
  const walk = (command) => lines.slice(1).map(() => (send(command), framesOf(send)));
  expect(framesOf(send)).toEqual(inRelay(lines[0]));
  expect(walk("next")).toEqual(lines.slice(1).map(inRelay));
  expect(walk("reverse-next")).toEqual(lines.slice(0, -1).reverse().map(inRelay));
});

it("shows callers that have left the Wasm stack, and finishes them both ways", () => {
  const send = atRelay();
  send("next", "step");
  expect(framesOf(send)).toEqual([`depth(5000):${at("n == 0")}`, ...inRelay("depth(5000)")]);
  expect(send("up 2", "print local0")).toContain("no such local");
  expect(send("return 0")).toContain("off the Wasm stack");
  expect(send("frame 0", "finish")).toMatch(/Returned 5000$/);
  expect(send("finish")).toMatch(/^main.main.*Returned 5001$/s);
  send("reverse-step", "reverse-step");
  expect(framesOf(send)[0]).toMatch(/^relay\(1\)/);
  send("reverse-finish");
  expect(framesOf(send)).toEqual([`main():${at("got := relay")}`]);
});

it("reads arguments and results of any size", () => {
  const send = load("channels.go");
  expect(send("break split", "run")).toContain("(5001, -3)");
  expect(send("finish")).toMatch(/Returned -1667, 1, 0.5$/);
});

it("hits a function once in each call, although the call starts again on a larger stack", () => {
  const send = load("channels.go");
  send("break main.depth", "ignore 1 5000", "run");
  expect(framesOf(send)[0]).toBe(`depth(0):${at("n == 0")}`);
});

it("stops at a panic that nothing recovers, in the call that caused it", () => {
  const send = load("panics.go");
  for (const how of ["index", "nil", "divide", "error", "own"]) {
    const line = lineWith("panics.go", `// ${how}`);
    expect(send(`run ${how}`)).toMatch(
      new RegExp(`^Stopped at a panic.*\\nmain.fail.* at panics.go:${line}\\n`),
    );
    expect(send("bt")).toMatch(
      new RegExp(`main.fail.*:${line}\\n#\\d+ +main.main.*:${lineWith("panics.go", "os.Args")}\\n`),
    );
  }
  expect(send("break main.fail", "reverse-continue")).toContain("Breakpoint 1, main.fail");
  expect(send("continue")).toContain("Stopped at a panic");
  expect(send("continue")).toBe("The program exited with status 2.");
  expect(send("delete", "run deadlock")).toContain("Stopped at a fatal error");
});
