import { readFileSync } from "node:fs";
import { start } from "../compiler/language/running.js";

/** Starts `app` under the ready probes of these names, with `parameters` as `-D` gives them. */
export function startReady(names, app, parameters = {}, imports = {}) {
  const scripts = names.split(" ").map((name) => ({
    name: `probes/${name}.mm`,
    text: readFileSync(new URL(`../../probes/${name}.mm`, import.meta.url), "utf8"),
  }));
  const texts = Object.entries(parameters).map(([name, value]) => [name, String(value)]);
  return start(scripts, app, { parameters: Object.fromEntries(texts), imports });
}

/** A reported map as an object, with the parts of each key joined. */
export const byKey = (entries) =>
  Object.fromEntries(entries.map(([key, value]) => [[key].flat().join(" > "), Number(value)]));
