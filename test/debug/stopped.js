// Stops a program of test/debug/programs at its line marked STOP.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { debug } from "./debugging.js";

/** For a language whose program is no command: the compiler's flags, and the export to call. */
const LIBRARIES = { "shapes.rs": [["--crate-type=cdylib"], "go"] };

export const sourceOf = (name) => join(ROOT, "test/debug/programs", name);

export function load(name, flags = []) {
  const [more = [], invoke] = LIBRARIES[name] ?? [];
  const readSource = (file) => (file === sourceOf(name) ? readFileSync(file, "utf8") : undefined);
  return debug(readFileSync(buildProgram(sourceOf(name), [...more, ...flags])), invoke, {
    wasi: { args: ["app"] },
    readSource,
    output() {},
  });
}

export const linesOf = (name) => readFileSync(sourceOf(name), "utf8").split("\n");

export const lineWith = (name, text) => 1 + linesOf(name).findIndex((line) => line.includes(text));

/** The commands that its comments give. */
export const questionsOf = (name) =>
  linesOf(name).flatMap((line) => /^\/\/ ((?:print|whatis|ptype)\b.*)/.exec(line)?.[1] ?? []);

export function stopped(name, flags) {
  const send = load(name, flags);
  send(`tbreak ${name}:${lineWith(name, "// STOP")}`, "run");
  return send;
}

/** Each key is an expression, which may be an assignment, and its value what `print` must show. */
export function expectPrints(send, answers) {
  expect(Object.fromEntries(Object.keys(answers).map((text) => [text, send(`print ${text}`)]))).toEqual(
    answers,
  );
}
