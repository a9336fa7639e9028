// Turns the frames of a stack trace or a `.cpuprofile` into functions and source lines.
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fail } from "../diagnostics/diagnostic.js";
import { orNothing } from "../diagnostics/or-nothing.js";
import { readInput, type InputFile } from "../files/input-file.js";
import { HOST_EXPORT } from "../state/exports.js";
import { buildOf } from "../report/modules.js";
import { ownPathsUnder } from "../report/source-paths.js";
import { counted } from "../report/value-text.js";
import { withDebugFile } from "../symbols/debug-file.js";
import { readSourceLines } from "../symbols/lines/index.js";
import { readIfFile } from "../symbols/local-files.js";
import { readCpuProfile, symbolizeProfile } from "../symbols/traces/cpu-profile.js";
import { symbolizeTrace } from "../symbols/traces/stack-trace.js";
import { Symbolizer } from "../symbols/traces/symbolizer.js";
import { scanModule, type ScannedModule } from "../wasm/input.js";
import { findExport } from "../wasm/module.js";
import { hasWasmMagic } from "../wasm/sniffing.js";
import { debugFilesOf, pathsOf } from "./debug-files.js";
import type { OperationLog, ProbeOptions } from "./options.js";

export interface SymbolizeOptions extends Pick<ProbeOptions, "debugPath" | "gluePath" | "sourceRoots"> {
  /** The module that an instrumented one was made from, where that is not found by itself. */
  readonly originalPath?: string;
}

function scan({ bytes, path }: InputFile): ScannedModule {
  if (!hasWasmMagic(bytes))
    fail(`${path} is not a binary module`, "pass the very file that ran, since frames give offsets in it");
  return scanModule(bytes, path);
}

/** An instrumented module has the hash of its original. */
function originalBuildOf({ module, functions }: ScannedModule): string | undefined {
  const fid = findExport(module, HOST_EXPORT.build, "function");
  const hash = functions.find((code) => code.fid === fid)?.instruction(0).wide;
  return hash === undefined ? undefined : BigInt.asUintN(64, hash).toString(16).padStart(16, "0");
}

function modulesIn(folder: string): string[] {
  const names = orNothing(() => readdirSync(folder)) ?? [];
  return names.flatMap((name) => (/\.wasm$/i.test(name) ? join(folder, name) : []));
}

/** It may be the debug file, or lie beside the instrumented module or in the current folder. */
function findOriginal(
  app: InputFile,
  build: string,
  { originalPath, debugPath }: SymbolizeOptions,
): InputFile | undefined {
  if (originalPath !== undefined) {
    const named = readInput(originalPath);
    return buildOf(named.bytes) === build
      ? named
      : fail(`${app.path} was not made from ${originalPath}`, "pass the module that was instrumented");
  }
  for (const path of [debugPath ?? [], modulesIn(dirname(app.path)), modulesIn(".")].flat()) {
    const bytes = readIfFile(path);
    if (bytes && buildOf(bytes) === build) return { path, bytes };
  }
  return undefined;
}

/** `paths` are the files that it has read. */
export function symbolize(
  app: InputFile,
  input: string,
  options: SymbolizeOptions,
  log: OperationLog,
): { text: string; paths: string[] } {
  const ran = scan(app);
  const build = originalBuildOf(ran);
  if (build === undefined && options.originalPath !== undefined)
    fail(
      `${app.path} is not instrumented, so it has no original`,
      "pass its debug information with `--debug-file`",
    );
  const original = build === undefined ? undefined : findOriginal(app, build, options);
  if (build !== undefined && !original) {
    const [message, hint] = [
      `${app.path} is instrumented, and its original was not found`,
      "pass that with `--original`",
    ];
    if (hasWasmMagic(readIfFile(options.debugPath ?? "") ?? new Uint8Array())) fail(message, hint);
    log.warn(`${message}, so indices and offsets stay its own`, hint);
  }

  const described = original ?? app;
  const debugPath = options.debugPath === original?.path ? undefined : options.debugPath;
  const { debugFile, sourceMap } = debugFilesOf(described, { ...options, debugPath }, log);
  const module = withDebugFile((original ? scan(original) : ran).module, debugFile);
  const symbolizer = new Symbolizer(module, readSourceLines(module, sourceMap), original && ran.module);

  const [profile, ownPath] = [readCpuProfile(input), ownPathsUnder(".")];
  const { text, named, foreign } = profile
    ? symbolizeProfile(profile, symbolizer)
    : symbolizeTrace(input, symbolizer, (file) => ownPath(file) ?? file);
  if (foreign > 0) {
    log.warn(
      `left as it is: ${counted(foreign, "frame")} of another module or build than ${app.path}`,
      "pass the very file that ran; if that was instrumented, the instrumented one",
    );
  } else if (named === 0) log.warn("the input has no frame of a WebAssembly function");
  return {
    text,
    paths: [app.path, ...pathsOf(described), ...[options.debugPath ?? [], options.gluePath ?? []].flat()],
  };
}
