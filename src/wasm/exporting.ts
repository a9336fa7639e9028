// Adds exports to a module that is otherwise left as it is.
import { EXTERNAL_KINDS, type ExternalKind } from "./entries.js";
import type { Sections } from "./sections.js";

export function addExport(sections: Sections, name: string, kind: ExternalKind, index: number): void {
  sections.append("export", (out) => out.name(name).byte(EXTERNAL_KINDS.indexOf(kind)).unsigned(index));
}

/** The start function then runs only once the host calls it by this name. */
export function exportStart(sections: Sections, name: string, start: number | undefined): void {
  if (start === undefined) return;
  sections.set("start", undefined);
  addExport(sections, name, "function", start);
}
