// The report of a run, which may have taken hours and must not be lost.
import { lstatSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fail, WhammError } from "../diagnostics/diagnostic.js";
import { placeOf, refuseSharedPath, setAside } from "../files/output-checks.js";
import { streamAt } from "../files/output-file.js";
import type { ReportModule } from "../report/modules.js";
import type { Findings } from "../operations/options.js";
import type { PlannedVariable } from "../report/render.js";
import { checkReportPath } from "./files/report-path.js";
import type { Arguments } from "./option-parser.js";
import { COVERAGE_GATE_OPTIONS, coverageGate } from "./options/coverage-gate.js";
import { ONE } from "./options/option-kinds.js";
import { REPORT_OPTIONS, reportSettings, type ReportSettings } from "./options/report-options.js";
import { showDiagnostics, succeeds, warn } from "./terminal/streams.js";

/** These take any report, so the code that writes them need not be loaded ahead of a run. */
const GENERAL_FORMATS = [undefined, "table", "json", "html", "csv"];

/** In the current folder, and then among the temporary files. No file is replaced. */
function* sparePaths(extension: string): Iterable<string> {
  let path = `whamm-report${extension}`;
  for (let count = 2; lstatSync(path, { throwIfNoEntry: false }); count++)
    path = `whamm-report-${count}${extension}`;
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

export const FINAL_REPORT_OPTIONS = {
  report: { ...ONE, describe: "The report's file, or - for standard output; standard error by default" },
  ...REPORT_OPTIONS,
  ...COVERAGE_GATE_OPTIONS,
} as const;

export class FinalReport {
  readonly settings: ReportSettings;
  /** Without one, the report goes to standard error. */
  private readonly path?: string;
  /** Where the path led before the run. */
  private readonly place?: string;
  private readonly gate: ReturnType<typeof coverageGate>;

  /** Refuses a path that cannot be written, or that would destroy one of the `inputs`. */
  constructor(
    argv: Arguments<typeof FINAL_REPORT_OPTIONS> & { readonly record?: string },
    private readonly inputs: readonly string[],
  ) {
    this.path = argv.report;
    this.settings = reportSettings(argv, this.path);
    this.gate = coverageGate(argv["fail-under"], this.settings);
    if (this.path === undefined) return;
    checkReportPath(this.path, inputs);
    refuseSharedPath(this.path, argv.record);
    if (!streamAt(this.path)) this.place = placeOf(this.path);
  }

  private async checkPath(modules: readonly ReportModule[]): Promise<void> {
    if (this.path === undefined) return;
    // A program that is granted the report's folder could otherwise have us write anywhere.
    if (this.place !== undefined && placeOf(this.path) !== this.place)
      fail(`${this.path} has come to lead to ${placeOf(this.path)} during the run, so it is not written`);
    checkReportPath(this.path, this.inputs);
    if (modules.length === 0) return;
    const { pathsOf } = await import("../operations/debug-files.js");
    checkReportPath(this.path, modules.flatMap(pathsOf));
  }

  /** Refuses ahead of the run what is sure to fail after it. A format is of use if it fits one of the modules. */
  async requireWritable(
    modules: readonly ReportModule[],
    variables?: readonly PlannedVariable[],
  ): Promise<void> {
    await this.checkPath(modules);
    const { format, sources } = this.settings;
    if (!variables || (GENERAL_FORMATS.includes(format) && !sources)) return;
    const { requireWritable } = await import("../report/render.js");
    for (const module of modules.length > 0 ? modules : [{}]) {
      try {
        return requireWritable(format, { name: module.path, ...module }, variables, sources);
      } catch (error) {
        if (!(error instanceof WhammError) || module === modules.at(-1) || modules.length === 0) throw error;
      }
    }
  }

  /** Writes the report and applies `--fail-under`. Gives the exit status that these call for. */
  async show(findings: Findings): Promise<number> {
    const isWritten = await this.write(findings);
    return (await this.gate(findings)) || Number(!isWritten);
  }

  /** False if it could not be written as asked. It then goes to a file that a warning names. */
  private async write({ hasReport, rows, text, modules, runs }: Findings): Promise<boolean> {
    const { path, settings } = this;
    // The run may have read or written files that were not known before it.
    const mayWrite = await succeeds(() => this.checkPath(modules));
    const setOldAside = (): void => showDiagnostics(path !== undefined && mayWrite ? setAside(path) : []);
    if (!hasReport) {
      setOldAside();
      return true;
    }
    const { deliver, showRows } = await import("./reporting.js");
    const isCustom = text !== undefined && settings.format === undefined;
    const write = (): unknown =>
      isCustom ? deliver(text, path) : showRows(rows, settings, path, modules, runs);
    if (mayWrite && (await succeeds(write))) return true;
    setOldAside();
    if (isCustom) await rescue(".txt", (spare) => deliver(text, spare));
    else {
      const save = (spare: string): unknown =>
        showRows(rows, { ...settings, format: "json" }, spare, modules, runs);
      await rescue(".json", save, "`whamm report` makes any format from it");
    }
    return false;
  }
}
