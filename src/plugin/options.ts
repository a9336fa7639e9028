// The plugin's options, and the files that they name.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Probing } from "../attach/session/build.js";
import { unknownOptions } from "../compiler/option-names.js";
import type { Diagnostic, Source } from "../diagnostics/diagnostic.js";
import { readInput, sourceOf } from "../files/input-file.js";
import { compilerOptions } from "../operations/inputs.js";
import type { ModuleSource, ProbeOptions } from "../operations/options.js";
import { looksLikeWat } from "../wasm/sniffing.js";

/** A script's text, its path if that ends in `.mm`, or its `file:` URL. */
type ScriptSource = string | URL | Source;

export interface PluginOptions extends Pick<
  ProbeOptions,
  "probes" | "parameters" | "libs" | "optimize" | "fastCounts" | "only" | "cache"
> {
  readonly script?: ScriptSource | readonly ScriptSource[];
  /** False needs engines with multiple memories, and makes scripts with maps or per-site variables faster. */
  readonly singleMemory?: boolean;
}

const KNOWN: Record<keyof PluginOptions, true> = {
  script: true,
  probes: true,
  parameters: true,
  libs: true,
  optimize: true,
  fastCounts: true,
  only: true,
  cache: true,
  singleMemory: true,
};

const SCRIPT_PATH = /^[^\n{;]*\.mm$/i;

export const optionWarnings = (options: PluginOptions): Diagnostic[] => unknownOptions(options, KNOWN);

function pathOf(source: unknown, root: string, isPath: (text: string) => boolean): string | undefined {
  if (source instanceof URL) return fileURLToPath(source);
  return typeof source === "string" && isPath(source) ? resolve(root, source) : undefined;
}

const scriptPath = (source: ScriptSource, root: string): string | undefined =>
  pathOf(source, root, (text) => SCRIPT_PATH.test(text));
const libraryPath = (source: ModuleSource, root: string): string | undefined =>
  pathOf(source, root, (text) => !looksLikeWat(text));

/** The scripts and libraries that are files. Their paths start at `root`. */
export function filesOf({ script = [], libs = {} }: PluginOptions, root: string): string[] {
  return [
    ...[script].flat().map((source) => scriptPath(source, root)),
    ...Object.values(libs).map((source) => libraryPath(source, root)),
  ].filter((path) => path !== undefined);
}

/** Reads those files as they are now. */
export function probingOf(options: PluginOptions, root: string): Probing {
  const { script = [], libs = {} } = options;
  const scripts = [script].flat().map((source): Source => {
    const path = scriptPath(source, root);
    if (path !== undefined) return sourceOf(readInput(path));
    return typeof source === "string" ? { name: "script", text: source } : (source as Source);
  });
  const libraries = Object.entries(libs).map(([name, source]) => [name, libraryPath(source, root) ?? source]);
  return compilerOptions({ ...options, script: scripts, libs: Object.fromEntries(libraries) });
}
