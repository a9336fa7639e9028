// Gives the hook the real file system under tests that mock it: they replace the functions of `fs`, or, as mock-fs
// does, Node's binding below them.
import fs from "node:fs";
import path from "node:path";
import type { Loose } from "../hook/intercept.js";

export type WithRealFiles = <T>(action: () => T) => T;

function fileBinding(): object {
  const { noDeprecation } = process as Loose;
  const hasSetting = "noDeprecation" in process;
  try {
    Reflect.set(process, "noDeprecation", true);
    return (process as Loose).binding("fs");
  } catch {
    // `node --permission` hides it, from the program too.
    return {};
  } finally {
    if (hasSetting) Reflect.set(process, "noDeprecation", noDeprecation);
    else Reflect.deleteProperty(process, "noDeprecation");
  }
}

/**
 * Node's file functions call each other through these objects, so keeping a reference to the original function is not
 * enough.
 */
export function guardFileSystem(): WithRealFiles {
  const originals = [fs, path, fileBinding()].flatMap((owner: Loose) =>
    Object.entries(Object.getOwnPropertyDescriptors(owner))
      .filter(([, { value }]) => typeof value === "function")
      .map(([name, { value }]) => ({ owner, name, value })),
  );
  return (action) => {
    const replaced = originals.filter(({ owner, name, value }) => owner[name] !== value);
    const mocks = replaced.map(({ owner, name }) => Object.getOwnPropertyDescriptor(owner, name));
    for (const { owner, name, value } of replaced)
      Reflect.defineProperty(owner, name, { value, configurable: true });
    try {
      return action();
    } finally {
      replaced.forEach(({ owner, name }, at) =>
        mocks[at] ? Reflect.defineProperty(owner, name, mocks[at]) : Reflect.deleteProperty(owner, name),
      );
    }
  };
}
