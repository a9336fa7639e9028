// whamm wast
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fail, WhammError } from "../../diagnostics/diagnostic.js";
import { printable, renderDiagnostic } from "../../diagnostics/render.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { readInput, sourceOf, statOf } from "../../files/input-file.js";
import { reasonOf } from "../../files/system-error.js";
import type { Failure } from "../../run/wast/index.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { FILES } from "../options/option-kinds.js";
import { warn } from "../terminal/streams.js";

const OPTIONS = {
  paths: { ...FILES, demandOption: true, describe: ".wast files, or folders to search" },
} as const;

const EXCERPT_LENGTH = 160;

function namesUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { recursive: true, encoding: "utf8" });
  } catch (error) {
    fail(`cannot search ${folder}: ${reasonOf(error)}`);
  }
}

function filesAt(path: string): string[] {
  if (!statOf(path)?.isDirectory()) return [path];
  const files = namesUnder(path)
    .map((name) => join(path, name))
    .filter((file) => file.endsWith(".wast") && statOf(file)?.isFile());
  if (files.length === 0) fail(`there is no .wast file under ${path}`, "pass the files, or their folder");
  return files.sort();
}

function failureText(file: string, { line, text, problem }: Failure): string {
  const command = text.replace(/\s+/g, " ");
  const excerpt = command.length > EXCERPT_LENGTH ? `${command.slice(0, EXCERPT_LENGTH)}…` : command;
  const details =
    "diagnostics" in problem
      ? problem.diagnostics.map(renderDiagnostic).join("")
      : `expected: ${printable(problem.expected)}\nactual:   ${printable(problem.actual)}\n`;
  return `${printable(`FAIL ${file}:${line}: ${excerpt}`)}\n${details.replace(/^(?=.)/gm, "  ")}`;
}

async function handler({ paths }: Arguments<typeof OPTIONS>): Promise<number> {
  const sources = paths.flatMap(filesAt).map((path) => sourceOf(readInput(path)));
  const { HOLDS_PLAIN, runWast } = await import("../../run/wast/index.js");
  let [passed, failed] = [0, 0];
  for (const source of sources) {
    try {
      const result = await runWast(source);
      passed += result.passed;
      for (const line of result.unmarkedLines)
        warn(`${source.name}:${line}: ${HOLDS_PLAIN.message}`, HOLDS_PLAIN.hint);
      for (const failure of result.failures) {
        failed += failure.count;
        write(STDOUT, failureText(source.name, failure));
      }
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      failed++;
      write(STDOUT, error.diagnostics.map(renderDiagnostic));
    }
  }
  write(STDOUT, `${passed} passed, ${failed} failed\n`);
  return Number(failed > 0);
}

export default defineCommand(OPTIONS, handler);
