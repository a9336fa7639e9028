// Puts the watcher ahead of the JavaScript that needs it.
import { readFileSync } from "node:fs";
import { attachFile } from "../attach/files.js";
import { LINKED_TABLE, WATCHER_KEY } from "../attach/watcher/format.js";

const built = (path: string): string => attachFile(path).replaceAll("\\", "/");

/** One minified script without imports or exports, which starts the watcher. */
export const WATCHER_SCRIPT = built("watcher-script.js");
const WATCHER_MODULE = built("watcher/index.js");

const INSTANTIATES = /\b(?:instantiate|Instance)/;
/** A first line for the shell, comments, and directives such as "use strict" work only at the start. */
const PROLOGUE = /^(?:#!.*\n)?(?:\s|\/\/.*\n|\/\*[^]*?\*\/|(["'])use [\w ]+\1;?)*/;
const ES_MODULE = /(?:^|[;}])\s*(?:import\s*[\w$*{"']|export\b)|\bimport\.meta\b/m;
const COMMON_JS = /\b(?:module\.exports|exports[.[]|require\()/;

export const watcherText = (): string => readFileSync(WATCHER_SCRIPT, "utf8");

/** What takes the place of the module from which whamm-ts/host has `watchInstances`, so that a page gets no second copy. */
export const standInFor = (id: string): string | undefined =>
  id.replaceAll("\\", "/") === WATCHER_MODULE
    ? `export const watchInstances = () => globalThis[Symbol.for("${WATCHER_KEY}")];`
    : undefined;

export const mayInstantiate = (code: string): boolean =>
  code.includes("WebAssembly") && INSTANTIATES.test(code);

export const isEsModule = (code: string): boolean => ES_MODULE.test(code);

/** It starts no new line, for the sake of source maps. */
function startingWith(statement: string, code: string): string {
  const { length } = PROLOGUE.exec(code)![0];
  return `${code.slice(0, length)};${statement};${code.slice(length)}`;
}

/** For a module of the build. An import runs first wherever it stands. */
export function importingWatcher(code: string): string {
  const path = JSON.stringify(WATCHER_SCRIPT);
  const isCommonJs = COMMON_JS.test(code) && !isEsModule(code);
  return isCommonJs ? startingWith(`require(${path})`, code) : `${code}\nimport ${path};\n`;
}

/** For a script that the bundler only copies. Gives nothing if that needs no watcher, or has one, as the name of that table shows. */
export function holdingWatcher(code: string): string | undefined {
  return mayInstantiate(code) && !code.includes(LINKED_TABLE)
    ? startingWith(watcherText().trim(), code)
    : undefined;
}
