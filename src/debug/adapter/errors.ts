// Errors as an editor shows them: in one line.
import { unlessRefused, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";

export const diagnosticsText = (diagnostics: readonly Diagnostic[]): string =>
  printable(diagnostics.map(({ message, hint }) => (hint ? `${message} (${hint})` : message)).join("; "));

/** The result, or else what is wrong with the input. */
export function attempt<T>(
  action: () => T,
): { value: T; error?: undefined } | { value?: undefined; error: string } {
  return unlessRefused(
    () => ({ value: action() }),
    ({ diagnostics }) => ({ error: diagnosticsText(diagnostics) }),
  );
}
