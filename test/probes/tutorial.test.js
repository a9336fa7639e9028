// Runs each command of the tutorial, and expects the output that the page shows.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT, workspace } from "../cli/whamm.js";
import { lessonsOf, needsCompiler } from "./lessons.js";

const { lessons, commandCount } = lessonsOf("tutorial.md");

test("every command is found", () => expect(lessons).toHaveLength(commandCount));

test.each(lessons.filter((lesson) => !needsCompiler(lesson)))("%s", (command, output) => {
  const { shell } = workspace({ "primes.wat": readFileSync(`${ROOT}examples/primes.wat`) });
  expect(shell(`{ ${command}; } 2>&1`).stdout).toBe(output);
});
