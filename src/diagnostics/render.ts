import type { Diagnostic, Position } from "./diagnostic.js";

const EXCERPT_WIDTH = 120;

/** Spells out control characters, so that text from a module cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
}

function excerpt({ file, line, column, length, lineText }: Position, hint: string): string[] {
  const skipped = Math.max(0, column - EXCERPT_WIDTH + 20);
  const text = lineText.replaceAll("\t", " ").slice(skipped, skipped + EXCERPT_WIDTH);
  const indent = printable(text.slice(0, column - 1 - skipped)).length;
  const carets = "^".repeat(Math.max(1, Math.min(length, text.length - indent)));
  const gutter = " ".repeat(String(line).length + 1);
  return [
    `${gutter}--> ${printable(file)}:${line}:${column}`,
    `${gutter} |`,
    ` ${line} | ${printable(text)}`,
    `${gutter} | ${" ".repeat(indent)}${carets} ${hint}`.trimEnd(),
  ];
}

export function renderDiagnostic({ severity, message, position, notes = [], hint = "" }: Diagnostic): string {
  const lines = [`${severity}: ${printable(message)}`, ...notes.map((note) => `  ${printable(note)}`)];
  if (position) lines.push(...excerpt(position, printable(hint)));
  else if (hint) lines.push(`  hint: ${printable(hint)}`);
  return lines.join("\n") + "\n";
}
