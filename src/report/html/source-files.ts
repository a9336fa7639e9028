// The source files that a page mentions, so that each mention can lead to a listing.
import { printable } from "../../diagnostics/render.js";
import { entryOf } from "../../state/grouping.js";
import { briefPath, type ModuleReport } from "../context.js";

export interface MentionedFile {
  readonly title: string;
  readonly isOwn: boolean;
  readonly aliases: Set<string>;
  /** The modules that have code of it, each with its path there. */
  readonly users: Map<ModuleReport, string>;
}

export class SourceFiles {
  readonly byTitle = new Map<string, MentionedFile>();

  /** Gives its title. */
  mention(file: string, report: ModuleReport): string {
    const ownPath = report.context.ownPath?.(file);
    const title = printable(ownPath ?? file);
    const { aliases, users } = entryOf(this.byTitle, title, () => ({
      title,
      isOwn: ownPath !== undefined,
      aliases: new Set<string>(),
      users: new Map<ModuleReport, string>(),
    }));
    if (users.get(report) === file) return title;
    users.set(report, file);
    for (const alias of [file, briefPath(file, report.context)].map(printable))
      if (alias !== title) aliases.add(alias);
    return title;
  }

  /** Those of the module's sites, and those that `text` names with a line, as the calls before a trap do. */
  mentionAllOf(report: ModuleReport, text: string): void {
    const { rows, context } = report;
    const declared = /:\d/.test(text) ? (context.functions?.() ?? []) : [];
    const isNamed = (file: string): boolean => text.includes(`${context.ownPath?.(file) ?? file}:`);
    const named = [...new Set(declared.map(({ file }) => file))].filter(isNamed);
    for (const file of new Set([...named, ...rows.map(({ file }) => file)]))
      if (file) this.mention(file, report);
  }
}
