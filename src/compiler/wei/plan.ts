// Which libraries a monitor holds, and which it imports.
import type { Library } from "../link/libraries.js";
import type { LinkPlan } from "../link/plan.js";
import type { MonitorOptions } from "../options.js";
import type { Program } from "../script/program.js";
import { CORE } from "../script/tree.js";
import { REFLECTION } from "./lookups.js";

/** A script can use these without naming a file. They only give the signatures. */
export const ENGINE_LIBRARIES = { dyninstr: '(module (func (export "remove_probe") (param i32)))' };

const isOfEngine = (importName: string): boolean =>
  importName.startsWith("whamm:") || importName === "wizeng";

export function planMonitor(
  program: Program,
  libraries: ReadonlyMap<string, Library>,
  { libs = {}, linkStrategy, report, ...options }: MonitorOptions,
): LinkPlan {
  const builtIn = Object.keys(ENGINE_LIBRARIES).filter((name) => !Object.hasOwn(libs, name));
  const importNames = new Map([
    [REFLECTION.name, REFLECTION.importName],
    ...builtIn.map((name) => [name, `whamm:${name}`] as const),
    ...Object.entries(options.importNames ?? {}),
  ]);
  const used = [...libraries.values()].filter(({ name }) => name !== CORE && program.libraries.has(name));
  const isImported = ({ name }: Library): boolean =>
    linkStrategy === "imported" || isOfEngine(importNames.get(name) ?? name);
  return {
    merged: [libraries.get(CORE)!, ...used.filter((library) => !isImported(library))],
    imported: used.filter(isImported),
    importNames: Object.fromEntries(importNames),
    handler: "exnref",
    hasCore: true,
    isCommand: false,
    hasOpenHost: false,
    printsReport: report !== false,
    usesWasi: true,
    startsWithWasi: true,
  };
}
