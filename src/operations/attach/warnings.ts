// What a session has to say of the modules that it has seen.
import type { SeenModule } from "../../attach/session/catalog.js";
import type { Session } from "../../attach/session/session.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import type { OperationLog } from "../options.js";

const NAMES_LISTED = 8;

function listed(names: readonly string[]): string {
  const more = names.length - NAMES_LISTED;
  return names.slice(0, NAMES_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** Each once, with the modules that it is true of unless that is all of them. */
export function warningsOf(modules: readonly SeenModule[], shown: readonly Diagnostic[]): Diagnostic[] {
  const byText = new Map<string, { warning: Diagnostic; names: string[] }>();
  for (const { name, warnings } of modules) {
    for (const warning of warnings)
      entryOf(byText, JSON.stringify(warning), () => ({ warning, names: [] })).names.push(name);
  }
  for (const warning of shown) byText.delete(JSON.stringify(warning));
  return [...byText.values()].map(({ warning, names }) =>
    names.length === modules.length
      ? warning
      : { ...warning, message: `${listed(names)}: ${warning.message}` },
  );
}

/** `whyNone` is the hint if no module was seen. */
export function explainNoReport({ catalog, epoch }: Session, whyNone: string, log: OperationLog): void {
  const seen = [...catalog.modules.values()];
  const names = listed(seen.map(({ name, script }) => (script ? `${name} (in ${script})` : name)));
  if (seen.length === 0) log.warn("no WebAssembly module was seen, so there is no report", whyNone);
  else if (!seen.some(({ isChosen }) => isChosen))
    log.warn("--only matches no module, so there is no report", `seen: ${names}`);
  else if (!seen.some(({ isChosen, isInstantiated }) => isChosen && isInstantiated))
    log.warn("no module was instantiated, so there is no report", `only compiled: ${names}`);
  else log.warn(epoch > 0 ? "nothing has run since the reset, so there is no report" : "there is no report");
}
