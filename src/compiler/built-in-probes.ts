// The scripts in the package's probes/ folder.
import { readdirSync, readFileSync } from "node:fs";
import { fail, type Source } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { normaliseText } from "../wasm/text-encoding.js";
import type { InstrumentOptions } from "./options.js";

const FOLDER = new URL("../../probes/", import.meta.url);
const EXTENSION = ".mm";

export function builtInProbeNames(): string[] {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
}

export function builtInProbe(name: string): Source {
  const names = builtInProbeNames();
  if (!names.includes(name)) {
    fail(
      `there is no built-in probe \`${name}\``,
      didYouMean(name, names) ?? `choose from ${names.join(", ")}`,
    );
  }
  return {
    name: `probes/${name}${EXTENSION}`,
    text: readFileSync(new URL(name + EXTENSION, FOLDER), "utf8"),
  };
}

export function sourcesOf({ script, probes = [] }: Pick<InstrumentOptions, "script" | "probes">): Source[] {
  if (!Array.isArray(probes)) fail("`probes` must be an array of names", 'as in `probes: ["profile"]`');
  const sources = typeof script === "string" ? [{ name: "script", text: script }] : script;
  if (!Array.isArray(sources) && (sources !== undefined || probes.length === 0))
    fail("no script was given", "pass its text as `script`, or the names of built-in probes as `probes`");
  const all: Source[] = [...probes.map(builtInProbe), ...(sources ?? [])];
  return all.map(({ name, text }) => ({ name, text: normaliseText(text) }));
}
