// Tables in GitHub's Markdown, for a comment on a pull request.
import { printable } from "../../diagnostics/render.js";
import { shorten } from "../table/cells.js";
import { cellText } from "../table/ranking.js";
import { counted } from "../value-text.js";
import type { Section } from "../view/section.js";

/** A comment holds 65,536 characters, and one name of a C++ template can take thousands. */
const LONGEST_NAME = 120;

/** In a code span no name becomes a link, a mention or markup. Its fence is longer than any backticks within. */
function code(text: string): string {
  const shown = shorten(printable(text), LONGEST_NAME, "middle");
  const fence = "`".repeat(1 + Math.max(0, ...(shown.match(/`+/g) ?? []).map(({ length }) => length)));
  // A table takes `\|` for a bar even in code, and some parsers let a backslash ahead of that cancel it.
  const escaped = shown.replace(/\\(?=\|)/g, "\\ ").replaceAll("|", "\\|");
  return fence.length > 1 || shown === "" ? `${fence} ${escaped} ${fence}` : fence + escaped + fence;
}

const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |\n`;

export function* markdownOf(sections: readonly Section[], limit: number): Iterable<string> {
  for (const [at, { title, columns, rows, notes }] of sections.entries()) {
    yield `${at > 0 ? "\n" : ""}### ${/^[a-z ]*$/i.test(title) ? title : code(title)}\n\n`;
    yield line(columns.map((column) => column.title));
    yield line(columns.map(({ kind }) => (kind === "text" ? ":--" : "--:")));
    for (const [name, ...figures] of rows.slice(0, limit))
      yield line([
        code(String(name)),
        ...figures.map((cell) => cellText(cell, "number").replace("<", "&lt;")),
      ]);
    const cut = rows.length > limit ? [counted(rows.length - limit, "more row")] : [];
    if (cut.length + notes.length > 0) yield `\n${[...cut, ...notes].join("; ")}\n`;
  }
}
