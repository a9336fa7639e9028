// Each engine gives the best time of each variant, `{ file, preloads, outputFile }`, and saves its output.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { REPORT_HEADER } from "./report-text.js";
import { bestTimes } from "./rounds.js";

const ON_NODE = fileURLToPath(new URL("on-node.js", import.meta.url));

export function onNode(executable, variants) {
  const args = ["--no-warnings", ON_NODE, JSON.stringify(variants)];
  const { status, stderr, output } = spawnSync(executable, args, {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    maxBuffer: Infinity,
  });
  if (status !== 0) throw new Error(`${executable} failed:\n${String(stderr).slice(-2000)}`);
  return JSON.parse(output[3]);
}

function precompile(executable, file, folder) {
  const compiled = join(folder, `${basename(file)}.cwasm`);
  if (!existsSync(compiled)) execFileSync(executable, ["compile", file, "-o", compiled]);
  return compiled;
}

function runProcess(executable, args, wantsReport) {
  return new Promise((resolve, reject) => {
    const child = spawn(executable, args, { stdio: ["ignore", "pipe", "ignore"] });
    const began = performance.now();
    const pieces = [];
    let ended;
    child.stdout.setEncoding("latin1").on("data", (text) => {
      if (!ended && text.includes(REPORT_HEADER)) ended = performance.now();
      if (ended && !wantsReport) child.kill();
      pieces.push(text);
    });
    child.on("error", reject).on("close", (status) => {
      if (status && !ended) reject(new Error(`${args.at(-1)} ended with status ${status}`));
      resolve({ ms: (ended ?? performance.now()) - began, output: pieces.join("") });
    });
  });
}

function prepare(executable, variant, folder) {
  const began = performance.now();
  const compiled = precompile(executable, variant.file, folder);
  const compileMs = performance.now() - began;
  const args = [
    ...["run", "--allow-precompiled", "--argv0", "program", "--env", "TO_CONSOLE=true"],
    ...Object.entries(variant.preloads ?? {}).flatMap(([name, path]) => [
      "--preload",
      `${name}=${precompile(executable, path, folder)}`,
    ]),
    compiled,
  ];
  return { ...variant, args, compileMs };
}

/** Compiled ahead of time, so that the times hold only the start of the process and the run. */
export async function onWasmtime(executable, variants, folder) {
  const runnable = variants.map((variant) => prepare(executable, variant, folder));
  const results = await bestTimes(runnable, ({ args }, wantsReport) =>
    runProcess(executable, args, wantsReport),
  );
  return results.map((result, at) => ({ ...result, compileMs: runnable[at].compileMs }));
}
