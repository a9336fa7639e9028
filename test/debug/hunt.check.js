// The manual's hunt for a use after free, in a terminal, on a recording and in an editor.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { NODES, ROOT, workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { editorOn } from "./editing.js";

const EXAMPLE = join(ROOT, "examples/debug");
const SOURCE = join(EXAMPLE, "orders.c");
const files = () => ({
  "orders.wasm": readFileSync(buildProgram(SOURCE)),
  "orders.c": readFileSync(SOURCE),
  "hunt.txt": readFileSync(join(EXAMPLE, "hunt.txt")),
});

/** The parts of the manual's output, between its `...`. Addresses and folders differ from build to build. */
const plain = (text) => text.replace(/0x[\da-f]{5,}|\b\d{7,}/g, "ADDRESS").replaceAll(`${EXAMPLE}/`, "");
const manual = readFileSync(join(ROOT, "docs/debugging.md"), "utf8");
const shown = plain(/< hunt\.txt\n(.*?)```/s.exec(manual)[1]).split("...\n");

it.each(NODES)("goes as the manual shows on Node %i", (_, node) => {
  const { stdout, stderr } = workspace(files(), node).shell(
    `whamm debug -p heap orders.wasm --source-root "${EXAMPLE}" < hunt.txt`,
  );
  expect(stderr).toBe("");
  for (const part of shown) expect(plain(stdout)).toContain(part);
});

it("goes the same way on a recording", () => {
  const { shell } = workspace(files());
  expect(shell("whamm run --record run.wrec orders.wasm").stdout).toBe("rush order: 999 cents\n");
  const { stdout } = shell(`whamm debug -p heap run.wrec --source-root "${EXAMPLE}" < hunt.txt`);
  expect(stdout).toMatch(/use after free.*price\+26.*cancel\+121 \(id=27\).*rush changed from 0x0/s);
});

it("goes the same way in an editor", async () => {
  const editor = await editorOn();
  const stop = await editor.launch({
    program: buildProgram(SOURCE),
    probes: ["heap"],
    parameters: { frames: 2 },
    sourceRoots: [EXAMPLE],
  });
  expect(stop).toMatchObject({ reason: "exception", text: expect.stringContaining("use after free") });
  expect(editor.output.console).toMatch(/freed\n +in cancel at .*orders.c:21/);
  expect(await editor.top()).toMatchObject({ line: 27 });
  const breakpoints = [{ line: 21, condition: "found == rush" }];
  await editor.ask("setBreakpoints", { source: { path: SOURCE }, breakpoints });
  expect(await editor.go("reverseContinue")).toMatchObject({ reason: "breakpoint" });
  expect(await editor.value("id")).toBe("27");
});
