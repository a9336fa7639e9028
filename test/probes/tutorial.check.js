// Runs the commands of the docs that need a program built from C.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT, workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { lessonsOf, needsCompiler } from "./lessons.js";

const lessons = ["tutorial.md", "source-probes.md"].flatMap((name) => lessonsOf(name).lessons);
/** They differ between releases of the compiler. */
const withoutPlaces = (text) => text.replace(/0x\w+|fid \d+, pc \d+/g, "…");

test.each(lessons.filter(needsCompiler))("%s", (command, output) => {
  const { shell } = workspace({ "requests.wasm": readFileSync(buildProgram(`${ROOT}examples/requests.c`)) });
  expect(withoutPlaces(shell(`{ ${command}; } 2>&1`).stdout)).toBe(withoutPlaces(output));
});
