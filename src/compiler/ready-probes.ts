// The scripts in the package's probes/ folder.
import { readdirSync, readFileSync } from "node:fs";
import { fail, type Source } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";

const FOLDER = new URL("../../probes/", import.meta.url);
const EXTENSION = ".mm";

export function readyProbeNames(): string[] {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
}

export function readyProbe(name: string): Source {
  const names = readyProbeNames();
  if (!names.includes(name)) {
    fail(`there is no ready probe \`${name}\``, didYouMean(name, names) ?? `choose from ${names.join(", ")}`);
  }
  return {
    name: `probes/${name}${EXTENSION}`,
    text: readFileSync(new URL(name + EXTENSION, FOLDER), "utf8"),
  };
}
