// Globs: `*`, `?`, `[ab]` and `[!ab]`, with `|` between alternatives.
import { fail, type Span } from "../../diagnostics/diagnostic.js";

const MAX_GLOB_LENGTH = 200;

export const isPlain = (glob: string): boolean => !/[*?[]/.test(glob);

function patternOf(glob: string): RegExp {
  const pieces = [""];
  for (const [text, not, set] of glob.matchAll(/\[(!?)([^\]]+)\]|\*+|./gs)) {
    if (text[0] === "*") pieces.push("");
    else if (set) pieces[pieces.length - 1] += `[${not ? "^" : ""}${set.replace(/[\\[^-]/g, "\\$&")}]`;
    else pieces[pieces.length - 1] += text === "?" ? "." : text.replace(/\W/, "\\$&");
  }
  // A piece between two stars keeps its first match, so that many stars cannot take exponential time.
  const parts = pieces.map((piece, at) =>
    at === 0 ? piece : at === pieces.length - 1 ? `.*${piece}` : `(?=(.*?${piece}))(?:\\${at})`,
  );
  return new RegExp(`^${parts.join("")}$`, "s");
}

export function globMatcher(globs: readonly string[], span?: Span): (name: string) => boolean {
  if (globs.length === 1 && globs[0] === "*") return () => true;
  const wild = globs.filter((glob) => !isPlain(glob));
  if (wild.some((glob) => glob.length > MAX_GLOB_LENGTH))
    fail(`a glob has more than ${MAX_GLOB_LENGTH} characters`, "put `|` between alternatives", span);
  const [names, patterns] = [new Set(globs.filter(isPlain)), wild.map(patternOf)];
  if (patterns.length === 0) return (name) => names.has(name);
  return (name) => names.has(name) || patterns.some((pattern) => pattern.test(name));
}

/** For the globs of `--only`. A `|` stands between alternatives, or for itself. */
export const onlyMatcher = (only: readonly string[] = ["*"]): ((name: string) => boolean) =>
  globMatcher(only.flatMap((glob) => [glob, ...glob.split("|")]));
