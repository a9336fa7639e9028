// The report of a run, which may have taken hours and must not be lost.
import { mkdtempSync, existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WhammError } from "../diagnostics/diagnostic.js";
import type { Report } from "../run/program.js";
import type { ReportSettings } from "./options/report-options.js";
import { deliver, showRows, type ShownModule } from "./reporting.js";
import { succeeds, warn } from "./terminal/streams.js";

/** In the current folder, and then among the temporary files. No file is replaced. */
function* sparePaths(extension: string): Iterable<string> {
  let path = `whamm-report${extension}`;
  for (let count = 2; existsSync(path); count++) path = `whamm-report-${count}${extension}`;
  yield path;
  try {
    yield join(mkdtempSync(join(tmpdir(), "whamm-")), `report${extension}`);
  } catch {
    // The caller says that the report is lost.
  }
}

async function rescue(extension: string, save: (path: string) => unknown, hint?: string): Promise<void> {
  for (const path of sparePaths(extension)) {
    try {
      await save(path);
      return warn(`the report is in ${path} instead`, hint);
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
    }
  }
  warn("the report is lost, since neither this folder nor that for temporary files takes it");
}

/** False if it could not be written as asked. It then goes to a file that a warning names. */
export async function showFinalReport(
  { rows, text }: Report,
  settings: ReportSettings,
  path: string | undefined,
  modules: ShownModule | readonly ShownModule[],
): Promise<boolean> {
  const isCustom = text !== undefined && settings.format === undefined;
  const show = async (): Promise<void> =>
    isCustom ? deliver(text, path) : showRows(rows, settings, path, modules);
  if (await succeeds(show)) return true;
  if (isCustom) await rescue(".txt", (spare) => deliver(text, spare));
  else {
    const save = (spare: string): unknown => showRows(rows, { ...settings, format: "json" }, spare, modules);
    await rescue(".json", save, "`whamm report` makes any format from it");
  }
  return false;
}
