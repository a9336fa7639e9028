const ZERO_WIDTH = String.raw`[\p{Mn}\p{Me}\p{Cf}]`;
const DOUBLE_WIDTH = String.raw`[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}]`;

/** Made on first use. As literals, their Unicode tables would be set up at each start of the command. */
let patterns: { readonly zero: RegExp; readonly double: RegExp } | undefined;

function characterWidth(character: string): number {
  patterns ??= { zero: new RegExp(ZERO_WIDTH, "u"), double: new RegExp(DOUBLE_WIDTH, "u") };
  if (patterns.zero.test(character)) return 0;
  return patterns.double.test(character) ? 2 : 1;
}

/** The terminal cells that printable text takes. */
export function textWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text].reduce((width, character) => width + characterWidth(character), 0);
}

export function pad(text: string, width: number, align: "left" | "right"): string {
  const space = " ".repeat(Math.max(0, width - textWidth(text)));
  return align === "left" ? text + space : space + text;
}

function fitting(characters: readonly string[], width: number): string[] {
  let used = 0;
  return characters.filter((character) => (used += characterWidth(character)) <= width);
}

/** Cuts the middle out of a name, since both of its ends tell it from others, or the start off a path. */
export function shorten(text: string, width: number, cut: "middle" | "start"): string {
  if (textWidth(text) <= width) return text;
  const characters = [...text];
  const headWidth = cut === "middle" ? Math.floor((width - 1) / 2) : 0;
  const head = fitting(characters, headWidth);
  const tail = fitting(characters.reverse(), width - 1 - headWidth).reverse();
  return `${head.join("")}…${tail.join("")}`;
}
