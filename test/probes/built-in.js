import { readFileSync } from "node:fs";
import { start } from "../compiler/language/running.js";

export const builtInScripts = (names) =>
  names.split(" ").map((name) => ({
    name: `probes/${name}.mm`,
    text: readFileSync(new URL(`../../probes/${name}.mm`, import.meta.url), "utf8"),
  }));

/** Starts `app` under the built-in probes of these names, with `parameters` as `-D` gives them. */
export function startBuiltIn(names, app, parameters = {}, imports = {}) {
  const texts = Object.entries(parameters).map(([name, value]) => [name, String(value)]);
  return start(builtInScripts(names), app, { parameters: Object.fromEntries(texts), imports });
}

/** A reported map as an object, with the parts of each key joined. */
export const byKey = (entries) =>
  Object.fromEntries(entries.map(([key, value]) => [[key].flat().join(" > "), Number(value)]));
