/** A script's text and the name that messages call it by. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** A place in a text file. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly length: number;
  readonly lineText: string;
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly position?: Position;
  /** Further lines, such as the calls that led to a trap. */
  readonly notes?: readonly string[];
  /** The way out. */
  readonly hint?: string;
}

/** Bad input, as opposed to a fault of this program. */
export class WhammError extends Error {
  override readonly name = "WhammError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.find(({ severity }) => severity === "error")?.message);
  }
}

/** Options that make no sense together, whatever the files hold. */
export class UsageError extends WhammError {
  constructor(message: string, hint?: string) {
    super([diagnostic("error", message, hint)]);
  }
}

export function positionOf({ source, start, end }: Span): Position {
  const lineStart = start === 0 ? 0 : source.text.lastIndexOf("\n", start - 1) + 1;
  const nextBreak = source.text.indexOf("\n", start);
  const lineEnd = nextBreak < 0 ? source.text.length : nextBreak;
  return {
    file: source.name,
    line: source.text.slice(0, lineStart).split("\n").length,
    column: start - lineStart + 1,
    length: Math.max(1, Math.min(end, lineEnd) - start),
    lineText: source.text.slice(lineStart, lineEnd).replace(/\r$/, ""),
  };
}

export function diagnostic(
  severity: Diagnostic["severity"],
  message: string,
  hint?: string,
  span?: Span,
): Diagnostic {
  return { severity, message, ...(span && { position: positionOf(span) }), ...(hint && { hint }) };
}

export function fail(message: string, hint?: string, span?: Span): never {
  throw new WhammError([diagnostic("error", message, hint, span)]);
}

/** What `action` gives, or else what `otherwise` makes of the bad input that it has met. Other errors pass. */
export function unlessRefused<T, U>(action: () => T, otherwise: (error: WhammError) => U): T | U {
  try {
    return action();
  } catch (error) {
    if (error instanceof WhammError) return otherwise(error);
    throw error;
  }
}

/** Collects diagnostics, one for each place, however many events or sites share it. */
export class DiagnosticLog {
  private readonly byPlace = new Map<string, Diagnostic>();

  get all(): Diagnostic[] {
    return [...this.byPlace.values()];
  }

  add(entry: Diagnostic): void {
    const { position, severity, message } = entry;
    const place = position && `${position.file}:${position.line}:${position.column}`;
    const key = severity === "error" ? (place ?? message) : `${place} ${message}`;
    if (!this.byPlace.has(key)) this.byPlace.set(key, entry);
  }

  warn(message: string, hint?: string, span?: Span): void {
    this.add(diagnostic("warning", message, hint, span));
  }

  /** Runs `action` and logs its error, so that one run can show several. */
  attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      for (const entry of error.diagnostics) this.add(entry);
      return undefined;
    }
  }

  throwErrors(): void {
    const errors = this.all.filter(({ severity }) => severity === "error");
    if (errors.length > 0) throw new WhammError(errors);
  }
}

export function messageOf(thrown: unknown): string {
  return String((thrown as { message?: unknown } | undefined)?.message ?? thrown);
}
