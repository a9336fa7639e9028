// Fits text into the cells of a terminal.
import { createRequire } from "node:module";

/** ASCII and our own marks, each of which takes one cell. */
const isPlain = (text: string): boolean => /^[ -~×…–█-▏]*$/.test(text);

/** Loaded on first use, since its Unicode tables take longer to set up than Node takes to start. */
let stringWidth: typeof import("string-width").default | undefined;

/** The cells that printable text takes. */
export function textWidth(text: string): number {
  if (isPlain(text)) return text.length;
  stringWidth ??= createRequire(import.meta.url)("string-width").default;
  return stringWidth!(text);
}

export function pad(text: string, width: number, align: "left" | "right"): string {
  const space = " ".repeat(Math.max(0, width - textWidth(text)));
  return align === "left" ? text + space : space + text;
}

function graphemesOf(text: string): string[] {
  return isPlain(text) ? [...text] : Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);
}

function fitting(graphemes: readonly string[], width: number): string[] {
  let used = 0;
  return graphemes.filter((grapheme) => (used += textWidth(grapheme)) <= width);
}

/** Cuts the middle out of a name, since both of its ends tell it from others, or the start off a path. */
export function shorten(text: string, width: number, cut: "middle" | "start"): string {
  if (textWidth(text) <= width) return text;
  const graphemes = graphemesOf(text);
  const headWidth = cut === "middle" ? Math.floor((width - 1) / 2) : 0;
  const head = fitting(graphemes, headWidth);
  const tail = fitting(graphemes.reverse(), width - 1 - headWidth).reverse();
  return `${head.join("")}…${tail.join("")}`;
}
