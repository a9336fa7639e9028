// Programs with DWARF, from real compilers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { NODES, ROOT, workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { debug } from "./debugging.js";

const EXAMPLE = join(ROOT, "examples/debug");
const SOURCE = join(EXAMPLE, "grades.c");
const readSource = (file) => (file === SOURCE ? readFileSync(file, "utf8") : undefined);
const grades = () => debug(readFileSync(buildProgram(SOURCE)), undefined, { readSource, output() {} });
const lineOf = (printed) => Number(/^=> +(\d+)/m.exec(printed)[1]);

describe.each(NODES)("on Node %i", (_, node) => {
  it("repairs the example's division by zero", () => {
    const { shell } = workspace(
      {
        "grades.wasm": readFileSync(buildProgram(SOURCE)),
        commands: readFileSync(join(EXAMPLE, "repair.txt")),
      },
      node,
    );
    const { stdout, stderr } = shell(`whamm debug grades.wasm --source-root "${EXAMPLE}" < commands`);
    expect(stderr).toBe("");
    expect(stdout).toMatch(
      /algebra: 82\nTrap: divide by zero\n.*return sum \/ count;.*"botany", count = 0.*botany: 0\nchemistry: 71\n.*status 0\.\n$/s,
    );
  });

  it("goes back from the example's trap to the write that caused it", () => {
    const files = {
      "ledger.wasm": readFileSync(buildProgram(join(EXAMPLE, "ledger.c"))),
      commands: readFileSync(join(EXAMPLE, "backwards.txt")),
    };
    const { stdout, stderr } = workspace(files, node).shell(
      `whamm debug ledger.wasm --source-root "${EXAMPLE}" < commands`,
    );
    expect(stderr).toBe("");
    expect(stdout).toMatch(
      /batch = 0\}.*changed from 100 to 0.*rename_account\+\d+ \(number=10000\).*"ac-10000", batch = 100\}\n$/s,
    );
  });

  it.each([
    ["tour.c", ["-O2"], "fib"],
    ["tour.zig", [], "fib"],
    ["tour.go", [], "main.fib"],
  ])("stops and steps in %s %j without changing its output", (source, flags, name) => {
    const { whamm } = workspace({ "app.wasm": readFileSync(buildProgram(source, flags)) }, node);
    const commands = [
      `break ${name}`,
      "run",
      "c",
      "bt",
      "locals",
      "next 3",
      "step 5",
      "delete",
      "finish",
      "c",
    ];
    const { stdout, stderr } = whamm("debug app.wasm", ...commands.flatMap((each) => ["-x", each]));
    expect(stdout).toMatch(/Breakpoint 1, .*fib.*\n#1 +\S*fib.*status 0\.\n$/s);
    expect(stdout).toMatch(source === "tour.zig" ? /fib\+\d+ \(n=10\)/ : /fib\+/);
    expect(stdout + stderr).toMatch(/fib 55, sum \d+/);
    expect(stderr).not.toContain("error");
  });
});

it("steps by lines, and passes through the C library", () => {
  const send = grades();
  const lines = (...commands) => commands.map((command) => lineOf(send(command)));
  expect(lines("start", "next", "step", "s", "s", "n", "n", "n", "n")).toEqual([
    32, 33, 25, 26, 18, 19, 20, 19, 20,
  ]);
  expect(send("finish")).toContain("Returned 82");
  expect(lines("step", "step", "next", "next")).toEqual([27, 28, 29, 32]);
});

it("shows, watches and sets the variables of the source", () => {
  const send = grades();
  expect(send("break grades.c:19 if count == 3", "run")).toMatch(
    /average\+\d+ \(grades=0x\w+ <courses\+8>, count=3\) at grades.c:19/,
  );
  expect(send("watch sum", "continue", "continue")).toContain("sum changed from 70 to 155");
  expect(send("locals")).toMatch(/^grades = 0x\w+ <courses\+8>\ncount = 3\nsum = 155\ni = 1$/);
  expect(send("locals all")).toContain("local0");
  expect(send("x/3dw grades")).toMatch(/: 70 85 91$/);
  expect(send("print load_i32(&sum) + i")).toBe("156");
  expect(send("set count = 2", "continue")).toContain("Watchpoint 2 is deleted");
  expect(send("next", "print grade")).toBe("77");
  expect(send("watch printed", "continue")).toContain("printed changed from 0 to 1");
  expect(send("globals")).toMatch(
    /^courses = \{\{name = 0x\w+ "algebra", .*\}\}\nprinted = 1\nglobal0 .* __stack_pointer = /,
  );
  expect(send("list average")).toContain("int average(");
});
