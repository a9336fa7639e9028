import { codeOf, type Program } from "./program.js";
import { nodesOf } from "./visit.js";

/** The texts that the scripts and their parameters spell out, each alternative of a glob by itself. */
export function mentionsOf({ startup, probes, functions, parameters }: Program): Set<string> {
  const texts = nodesOf([...startup, ...codeOf(probes, functions)]).flatMap((node) =>
    node.kind === "const" && typeof node.value === "string" ? node.value : [],
  );
  return new Set([...texts, ...Object.values(parameters)].flatMap((text) => `${text}`.split("|")));
}
