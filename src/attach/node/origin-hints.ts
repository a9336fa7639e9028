// Gathers the hints at where a module comes from: the scripts that compile it, and the files that it may have been read
// from.
import fs from "node:fs";
import paths from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { callersOutside } from "../hook/call-stack.js";
import { interceptCalls, type Loose } from "../hook/intercept.js";
import type { Link } from "../hook/link.js";

// Taken now, since a program may replace them.
const { dirname, resolve } = paths;

const FILES_KEPT = 256;
const SCRIPTS_TOLD = 3;
const SCRIPT_OF_FRAME = /(?:\(|^(?:async )?)((?:file:\/\/|[a-z]:\\|\/).*?):\d+:\d+\)?$/i;

const pathOf = (file: unknown): string | undefined =>
  orNothing(() => (String(file).startsWith("file:") ? fileURLToPath(String(file)) : resolve(String(file))));

/** Gives the paths of the modules that the program has read, with their sizes. */
function watchReads(): ReadonlyMap<string, number> {
  const sizes = new Map<string, number>();
  const note = (file: unknown, content: Loose): Loose => {
    const isModule = content?.[0] === 0 && content[1] === 0x61 && content[2] === 0x73;
    const path = isModule && typeof file !== "number" && pathOf(file);
    if (path) {
      sizes.delete(path);
      if (sizes.set(path, content.length).size > FILES_KEPT) sizes.delete(sizes.keys().next().value!);
    }
    return content;
  };
  interceptCalls(fs, "readFileSync", (read, args) => note(args[0], read(...args)));
  interceptCalls(fs, "readFile", (read, args) => {
    const done = args.at(-1);
    if (typeof done !== "function") return read(...args);
    return read(
      ...args.slice(0, -1),
      (...results: unknown[]) => (note(args[0], results[1]), done(...results)),
    );
  });
  interceptCalls(fs.promises, "readFile", (read, args) =>
    read(...args).then((content: Loose) => note(args[0], content)),
  );
  return sizes;
}

export function originHintsFromNode(hookPath: string): Link["originHintsFor"] {
  const reads = watchReads();
  const ours = dirname(dirname(hookPath));
  const leftAlone = ["node:internal/deps/", ours, pathToFileURL(ours).href];
  const hookFiles = hookPath.replace(/(-runtimes)?\.[cm]js$/, "");
  return ({ length }) => {
    const frames = callersOutside(hookFiles, 30);
    if (leftAlone.some((place) => frames[0]?.includes(place))) return undefined;
    const scripts = frames
      .flatMap((frame) => SCRIPT_OF_FRAME.exec(frame)?.[1] ?? [])
      .flatMap((file) => pathOf(file) ?? []);
    return {
      paths: [...reads].flatMap(([path, size]) => (size === length ? [path] : [])).reverse(),
      scripts: [...new Set(scripts)].slice(0, SCRIPTS_TOLD),
    };
  };
}
