import { printable } from "../../diagnostics/render.js";
import { pad, textWidth } from "../../report/table/cells.js";

/** One long cell must not push all lines apart. */
const WIDEST_COLUMN = 48;

/** Lines of aligned cells. Numbers are aligned to the right. */
export function columns(rows: readonly (readonly (string | number)[])[], indent = "  "): string[] {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of texts) {
    row.forEach((text, index) => {
      const width = textWidth(text);
      widths[index] = Math.max(widths[index] ?? 0, width > WIDEST_COLUMN ? 0 : width);
    });
  }
  const toTheRight = (index: number): boolean => typeof rows.at(-1)![index] === "number";
  return texts.map((row) => {
    const cells = row.map((text, index) => pad(text, widths[index], toTheRight(index) ? "right" : "left"));
    return `${(indent + cells.join("  ")).trimEnd()}\n`;
  });
}
