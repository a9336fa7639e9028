import { fail } from "../../diagnostics/diagnostic.js";
import type { Session } from "../session.js";

export interface Command {
  /** Its name, and after that its arguments. */
  readonly usage: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  readonly details?: readonly string[];
  /** What completion offers for its argument. */
  readonly takes?: "location" | "expression" | "command" | readonly string[];
  /** Whether an empty line at a terminal runs it again. */
  readonly repeats?: boolean;
  /** Whether an abbreviation that it shares means the other command. */
  readonly yields?: boolean;
  readonly run: (session: Session, argument: string) => void;
}

export const nameOf = ({ usage }: Command): string => /^[\w-]+/.exec(usage)![0];

export function parseCount(text: string, otherwise: number, least = 1): number {
  if (text === "") return otherwise;
  if (!/^\d{1,15}$/.test(text) || Number(text) < least)
    fail(`\`${text}\` is not a whole number of ${least} or more`);
  return Number(text);
}

export function required(argument: string, what: string, example: string): string {
  return argument || fail(`${what} is missing`, `as in \`${example}\``);
}

/** Lines of cells that stand below each other. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  return rows.map((row) =>
    row.flatMap((cell, at) => (widths[at] > 0 ? cell.padEnd(widths[at]) : [])).join("  "),
  );
}
