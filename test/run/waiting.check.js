// Waiting in a component. It needs `ziglang` from PyPI, and `jco`.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { NODES, ROOT, workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";

it.each(NODES)(
  "a component polls its input with a timeout, and can be stopped asleep, on Node %i",
  async (_, node) => {
    const { path, start } = workspace({}, node);
    const core = buildProgram(join(ROOT, "test/run/waits.c"));
    execFileSync("jco", ["new", core, "--wasi-command", "-o", path("app.wasm")]);
    const { child, prints, ended } = start("run -p icount app.wasm");
    expect(await prints("stdout")).toMatch(/^000/);
    child.kill("SIGINT");
    expect((await ended).stderr).toContain("instructions");
  },
);
