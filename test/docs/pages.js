// Reads the pages of the manual, and runs the sessions that they show. CONTRIBUTING.md has the notation.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT, workspace } from "../cli/whamm.js";

const FENCED = /^```(.*)\n([^]*?)^```$/gm;
/** A command, and the lines up to the next. */
const STEP = /^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm;

export function readPage(path) {
  const text = readFileSync(join(ROOT, path), "utf8");
  const blocks = [...text.matchAll(FENCED)].map(([, info, code]) => ({
    language: info.split(" ")[0],
    needsTools: / tools\b/.test(info),
    varies: / varies\b/.test(info),
    file: / file=(\S+)/.exec(info)?.[1],
    code,
  }));
  return { path, blocks, prose: text.replace(FENCED, "") };
}

export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  "CHANGELOG.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
].map(readPage);

export const blocksOf = (page, language) => page.blocks.filter((block) => block.language === language);

/** A line of `...` stands for any lines, and `...` within a line for any part of one. */
function patternOf(shown) {
  const escaped = shown.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(`^${escaped.replace(/^(\\\.){3}\n/gm, "(?:.*\n)*?").replace(/(\\\.){3}/g, ".*")}$`);
}

const withoutFigures = (text) => text.replace(/\d[\d,]*/g, "0").replace(/ +/g, " ");

/** Runs the commands of these `console` blocks in one shell, in a copy of examples/ with the page's files. */
export function expectSession(page, blocks) {
  const steps = blocks.flatMap(({ code, varies }) =>
    [...code.matchAll(STEP)].map(([, command, shown]) => ({ command, shown, varies })),
  );
  const files = page.blocks.filter(({ file }) => file).map(({ file, code }) => [file, code]);
  const { path, shell } = workspace(Object.fromEntries(files));
  cpSync(join(ROOT, "examples"), path("."), { recursive: true });
  mkdirSync(path("node_modules"));
  symlinkSync(ROOT, path("node_modules/whamm-ts"));
  symlinkSync(join(ROOT, "node_modules/sql.js"), path("node_modules/sql.js"));

  const { HOME = "", PYTHONPATH = "" } = process.env;
  const zig = `zig() { HOME="${HOME}" PYTHONPATH="${PYTHONPATH}" python3 -m ziglang "$@"; }`;
  const commands = steps.map(({ command }) => `{ ${command}\n} 2>&1; printf '\\0'`);
  const printed = shell([zig, ...commands].join("\n")).stdout.split("\0");
  steps.forEach(({ command, shown, varies }, at) => {
    const [actual, expected] = [printed[at], shown].map((text) => (varies ? withoutFigures(text) : text));
    if (expected.includes("...")) expect.soft(actual, command).toMatch(patternOf(expected));
    else expect.soft(actual, command).toBe(expected);
  });
}
