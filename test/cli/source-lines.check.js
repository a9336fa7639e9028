// Needs ziglang.
import { describe, expect, test } from "vitest";
import { buildProgram } from "../programs/build.js";
import { workspace } from "./whamm.js";

describe.each(["-O0", "-O2"])("C at %s", (level) => {
  function errorsOf(options, mishap) {
    const { stderr } = workspace().whamm(`run ${options}`, buildProgram("mishaps.c", [level]), "--", mishap);
    return stderr.replaceAll(/\S*mishaps\.c/g, "mishaps.c");
  }

  test.each(["", "-p profile", "-p hotness"])("a trap shows inlined frames %s", (probes) => {
    expect(errorsOf(probes, "divide").split("\n", 4)).toEqual([
      "error: the program trapped: divide by zero",
      "  in divide at mishaps.c:7 (inlined)",
      "  in average at mishaps.c:11",
      "  in main at mishaps.c:30",
    ]);
  });

  test.each(["", "-p icount"])("an overflow of the stack is named %s", (probes) => {
    expect(errorsOf(probes, "descend")).toMatch(
      /^error: the program trapped: stack overflow, .* linear memory.*\n +in descend at/,
    );
  });

  test("a leak shows the line that allocated", () => {
    const table = errorsOf("-p allocs --sources mishaps.c", "leak");
    expect(table).toMatch(/^ +leak +mishaps\.c:23 +\S*malloc +100 /m);
    expect(table).toMatch(/^ +leak +mishaps\.c:24 +\S*strdup +6 /m);
    expect(table).not.toContain("mishaps.c:25");
  });
});
