import type { Program } from "./program.js";
import { nodesOf } from "./visit.js";

/** The texts that the scripts and their parameters spell out, each alternative of a glob by itself. */
export function mentionsOf(program: Program, parameters: Readonly<Record<string, string>> = {}): Set<string> {
  const trees = [
    ...program.startup,
    ...program.functions.flatMap(({ body }) => body),
    ...program.probes.flatMap(({ body }) => [body.predicate ?? [], body.statements].flat()),
  ];
  const texts = nodesOf(trees).flatMap((node) =>
    node.kind === "const" && typeof node.value === "string" ? node.value : [],
  );
  return new Set([...texts, ...Object.values(parameters)].flatMap((text) => `${text}`.split("|")));
}
