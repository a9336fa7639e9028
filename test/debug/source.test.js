// Each command that source lines change, on a program with a source map. c.check.js has the same for DWARF.
import asc from "assemblyscript/asc";
import { beforeAll, expect, it } from "vitest";
import { debug } from "./debugging.js";

const SOURCE = `function share(whole: i32, parts: i32): i32 {
  const result = whole / parts;
  return result;
}
export function total(n: i32): i32 {
  let sum = 0;
  while (n >= 0) {
    sum += share(100, n);
    n--;
  }
  return sum;
}
`;
const built = {};

beforeAll(async () => {
  const { error } = await asc.main("shares.ts --debug --sourceMap --runtime stub -o out.wasm".split(" "), {
    readFile: (name) => (name === "shares.ts" ? SOURCE : null),
    writeFile: (name, contents) => void (built[name] = contents),
  });
  expect(error).toBeFalsy();
});

const shares = (readSource = () => SOURCE, sourceMap = built["out.wasm.map"]) =>
  debug(built["out.wasm"], "total 2", { sourceMap, readSource });
const lineOf = (printed) => Number(/^=> +(\d+)/m.exec(printed)[1]);

it("breaks at a line, also of the current file", () => {
  const send = shares();
  expect(send("break shares.ts:9 if n == 1", "run")).toMatch(
    /^Breakpoint 1, shares\/total\+\d+ \(n=1\) at shares.ts:9\n=> +9 +n--;$/,
  );
  expect(lineOf(send("start", "break 3", "continue"))).toBe(3);
  expect(send("break shares.ts:99")).toContain("no code at or after line 99");
  expect(send("break share.ts:1")).toContain("did you mean `shares.ts`?");
  expect(send("info sources")).toContain("shares.ts");
});

it("steps by lines, over calls and into them", () => {
  const send = shares();
  const lines = (...commands) => commands.map((command) => lineOf(send(command)));
  expect(lines("start", "next", "next", "next", "next")).toEqual([6, 7, 8, 9, 7]);
  expect(lines("step", "step", "step", "step", "step")).toEqual([8, 2, 3, 8, 9]);
  expect(send("tbreak share", "continue", "stepi 2")).toMatch(/^=> +2 .*parts;\n=> +\+\d+ +i32.div_s$/);
});

it("shows a trap in its source, and repairs it", () => {
  const send = shares();
  expect(send("run")).toMatch(/at shares.ts:2\n=> +2 +const result = whole \/ parts;\n=> +\+\d+ +i32.div_s/);
  expect(send("bt")).toMatch(/^#0 .*share\+\d+ \(whole=100, parts=0\) at shares.ts:2\n#1 .* at shares.ts:8$/);
  expect(send("up", "list")).toMatch(/^ +4 +}\n.*\n=> +8 +sum \+= /s);
  expect(send("locals")).toContain("sum = 150");
  expect(send("down", "set arg0 = whole", "finish")).toContain("Returned 1");
  expect(send("continue")).toBe("total returned 151.");
});

it("falls back on the map's copy of the source, and then on instructions", () => {
  expect(shares(() => undefined)("run", "list")).toMatch(/^=> +2 +const result/m);
  const bare = JSON.stringify({ ...JSON.parse(built["out.wasm.map"]), sourcesContent: undefined });
  expect(shares(() => undefined, bare)("run", "list")).toMatch(
    /^out.shares.ts is not at hand.*=> +\+\d+ +i32.div_s/s,
  );
});

it.each(["\r\n", "\r"])("lists a source map's text whose lines end with %j", (ending) => {
  const map = JSON.parse(built["out.wasm.map"]);
  const sourcesContent = map.sourcesContent.map((text) => `\ufeff${text.replaceAll("\n", ending)}`);
  const send = shares(() => undefined, JSON.stringify({ ...map, sourcesContent }));
  expect([send("list share"), send("list")]).toEqual([
    shares()("list share"),
    shares()("list share", "list"),
  ]);
});
