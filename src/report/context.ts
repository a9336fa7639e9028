import type { Row } from "../image/row.js";

export interface DisassembledInstruction {
  readonly pc: number;
  /** How many blocks enclose it. */
  readonly depth: number;
  readonly text: string;
}

/** What a format may use besides the rows. */
export interface ReportContext {
  readonly title?: string;
  /** The terminal's width. Without it, no name is shortened. */
  readonly columns?: number;
  /** The rows of a table before it is cut; 0 shows all. */
  readonly limit?: number;
  readonly demangle?: (name: string) => string;
  readonly readSource?: (file: string) => string | undefined;
  readonly disassemble?: (fid: number) => readonly DisassembledInstruction[] | undefined;
}

export type Demangle = (name: string) => string;

/** The context that a format receives. */
export interface FormatContext extends ReportContext {
  readonly demangle: Demangle;
}

export function isPerSite(row: Row): boolean {
  return row.fid !== undefined;
}

export function functionName({ fname, fid }: Row, demangle: Demangle): string {
  return fname ? demangle(fname) : `#${fid}`;
}
