// The commands of a page of the docs, each with the output that the page shows.
import { readFileSync } from "node:fs";
import { ROOT } from "../cli/whamm.js";

export function lessonsOf(name) {
  const page = readFileSync(`${ROOT}docs/${name}`, "utf8");
  const lessons = [...page.matchAll(/^```console\n\$ (.*)\n([^]*?)^```/gm)].map(([, ...parts]) => parts);
  return { lessons, commandCount: page.match(/^\$ /gm).length };
}

export const needsCompiler = ([command]) => command.includes("requests.wasm");
