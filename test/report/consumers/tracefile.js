import { relative } from "node:path";

/**
 * The records of an lcov file, by the path from `folder`. Those of one file are added up. A line's `branches` are the
 * counts of all its ways.
 */
export function readTracefile(text, folder = "/") {
  const files = {};
  let file;
  for (const [, kind, rest] of text.matchAll(/^(\w+):(.*)$/gm)) {
    const [first, second, , fourth] = rest.split(",");
    if (kind === "SF")
      file = files[rest.startsWith("/") ? relative(folder, rest) : rest] ??= {
        lines: {},
        branches: {},
        functions: {},
        starts: {},
      };
    else if (kind === "DA") file.lines[first] = (file.lines[first] ?? 0) + Number(second);
    else if (kind === "BRDA") (file.branches[first] ??= []).push(Number(fourth) || 0);
    else if (kind === "FNDA") file.functions[second] = (file.functions[second] ?? 0) + Number(first);
    else if (kind === "FN") file.starts[second] = Number(first);
  }
  return files;
}

export const missedLines = ({ lines }) =>
  Object.keys(lines).flatMap((line) => (lines[line] === 0 ? [Number(line)] : []));
