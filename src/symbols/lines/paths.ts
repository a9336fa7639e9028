// Paths as the machine that compiled the program wrote them, which need not be this one.

const ROOT = /^(?:[a-z][a-z\d+.-]*:)?\/+/i;

/** Joins like a chain of `cd`, with forward slashes and without `.` or needless `..`. */
export function joinPath(...pieces: string[]): string {
  const given = pieces.filter(Boolean).map((piece) => piece.replaceAll("\\", "/"));
  const first = Math.max(
    0,
    given.findLastIndex((piece) => ROOT.test(piece)),
  );
  const path = given.slice(first).join("/");
  const root = ROOT.exec(given[first] ?? "")?.[0] ?? "";
  const parts: string[] = [];
  for (const part of path.slice(root.length).split("/")) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return root + parts.join("/");
}

/** Whether one path is the last parts of the other. Either the compiler or the user may have known more. */
export function sharesSuffix(left: string, right: string): boolean {
  return left === right || left.endsWith(`/${right}`) || right.endsWith(`/${left}`);
}

/** A scheme or another machine, which on Windows is contacted by merely looking at the path. */
export const ELSEWHERE = /^([a-z][a-z\d+.-]+:|[\\/]{2})/i;
