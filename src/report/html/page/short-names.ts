// Rust and C++ give functions names of hundreds of characters.

const LONGEST_WHOLE = 36;
/** Names that hold a bracket or a space of their own, and then any single character. */
const TOKENS = /operator ?(?:\(\)|<=>|<<=?|>>=?|->\*?|[<>]=?|new|delete)|\(anonymous namespace\)|->|::|./gs;

/** What tells two functions of one name apart: an index or a file. */
const NAMESAKE_MARK = / (#\d+|\([^()]+\.\w+\))$/;

/** The parts of a path between its `::`, without the arguments of templates and of the function. */
function segmentsOf(name: string): string[] {
  let segments = [""];
  let [depth, inner] = [0, ""];
  for (const token of name.match(TOKENS) ?? []) {
    if (token === ">" || token === ")") {
      if (--depth > 0) inner += token;
      // Rust's `<Vec<T> as Drop>::drop` and `<impl Drop for Vec<T>>::drop` are methods of `Vec`.
      else if (
        token === ">" &&
        segments.at(-1) === "" &&
        (segments.length === 1 || inner.startsWith("impl "))
      )
        segments = segmentsOf(inner.replace(/^impl (.*? for )?|^&(mut )?| as .*/gs, ""));
    } else if (token === "<" || token === "(") inner = depth++ === 0 ? "" : inner + token;
    else if (depth > 0) inner += token;
    else if (token === "::") segments.push("");
    else segments[segments.length - 1] += token;
  }
  return segments.filter((segment) => segment !== "");
}

/** The function and what it belongs to, as in `Vec::push`. */
export function shortName(name: string): string {
  if (name.length <= LONGEST_WHOLE) return name;
  const mark = NAMESAKE_MARK.exec(name);
  if (mark) return shortName(name.slice(0, mark.index)) + mark[0];
  // Go puts the path of its package first.
  if (!/::|<|\w\(/.test(name)) return name.replace(/^[\w.~/-]*\//, "");
  const segments = segmentsOf(name).map((segment) => segment.replace(/( (const|volatile|&&?))+$/, ""));
  const named = segments.findLastIndex((segment) => !/^[{'$]/.test(segment));
  // What stands before a space is the type of the result.
  const short = segments
    .slice(Math.max(0, named - 1))
    .join("::")
    .replace(/^(?!.*(operator|anonymous)).* /s, "");
  return short || name;
}
