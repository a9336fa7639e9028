// whamm report
import { basename } from "node:path";
import { diagnostic, UsageError, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { readInput, type InputFile } from "../../files/input-file.js";
import { buildOf, originalOf, type ReportModule } from "../../report/modules.js";
import type { RunReport } from "../../report/sum-runs.js";
import { debugPathsOf, findDebugInfo } from "../../symbols/find-debug-info.js";
import { holdsComponent } from "../../wasm/component/text.js";
import { scanModule, toBinary } from "../../wasm/input.js";
import { readReportFiles, warnOf } from "../files/report-file.js";
import { checkReportPath } from "../files/report-path.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { COVERAGE_GATE_OPTIONS, coverageGate } from "../options/coverage-gate.js";
import { FILES, MANY, ONE } from "../options/option-kinds.js";
import { OUTPUT_OPTIONS, REPORT_OPTIONS, reportSettings } from "../options/report-options.js";
import { showRows } from "../reporting.js";

const OPTIONS = {
  files: {
    ...FILES,
    demandOption: true,
    describe: "Reports saved as json, or logs of an instrumented service",
  },
  ...REPORT_OPTIONS,
  ...COVERAGE_GATE_OPTIONS,
  ...OUTPUT_OPTIONS,
  app: { ...ONE, alias: "a", describe: "The original module, for its code and its functions" },
  "debug-file": { ...ONE, describe: "The source map of --app, or the build that it was stripped from" },
  glue: { ...ONE, describe: "The JavaScript that loads --app, for the names that it minified" },
  only: { ...MANY, describe: "The module that was instrumented, where --app is a component" },
} as const;

type Options = Arguments<typeof OPTIONS>;

type Warn = (warnings: readonly Diagnostic[]) => void;

async function readApp({ path, bytes: given }: InputFile, argv: Options, warn: Warn): Promise<ReportModule> {
  const bytes = await toBinary(given, path);
  scanModule(bytes, path);
  const { warnings, ...debugFiles } = findDebugInfo(
    { bytes, path },
    argv["debug-file"],
    argv["source-root"],
    argv.glue,
  );
  warn(warnings);
  return { ...debugFiles, path, bytes, build: originalOf({ bytes }) && buildOf(bytes) };
}

/** Places are numbers, which mean other code in another build. So such a module describes none of the rows. */
function describedBy(
  saved: readonly ReportModule[],
  apps: readonly ReportModule[],
  path: string,
  warn: Warn,
): ReportModule[] {
  const described = saved.length > 0 ? [...saved] : [{}];
  for (const app of apps) {
    const fits = ({ build }: ReportModule): boolean => !build || !app.build || build === app.build;
    const own =
      described.find(({ build }) => build && build === app.build) ??
      described.filter(fits).find(({ name }) => name === (app.name ?? basename(path))) ??
      (app.name === undefined ? described.find(fits) : undefined);
    if (own)
      described[described.indexOf(own)] = { ...own, ...app, name: own.name, build: own.build ?? app.build };
    else if (described.every(({ name }) => name !== app.name) && app.name !== undefined) described.push(app);
    else
      warn([
        diagnostic(
          "warning",
          `the report and ${path} are of different builds, so its code is left out`,
          "pass the module that the report was made from",
        ),
      ]);
  }
  return described;
}

async function readApps(
  input: InputFile,
  argv: Options,
  { rows, modules }: RunReport,
  warn: Warn,
): Promise<ReportModule[]> {
  if (!holdsComponent(input.bytes)) return [await readApp(input, argv, warn)];
  const { modulesOfRows } = await import("../component-inputs.js");
  return modulesOfRows(input, argv, [modules.find(({ name }) => name === undefined) ?? {}], rows);
}

async function handler(argv: Options): Promise<number> {
  const { files, app: appPath, "debug-file": debugFile, "output-path": path = "-" } = argv;
  for (const option of ["debug-file", "glue"] as const) {
    if (argv[option] !== undefined && appPath === undefined)
      throw new UsageError(`--${option} describes a module, and none is given`, "pass it with --app");
  }
  const input = appPath === undefined ? undefined : readInput(appPath);
  if (argv.only && !(input && holdsComponent(input.bytes)))
    throw new UsageError("--only chooses among the modules of a component", "pass one with --app");
  const settings = reportSettings(argv, path);
  const gate = coverageGate(argv["fail-under"], settings);
  checkReportPath(path, [...files, ...[appPath, debugFile, argv.glue].flatMap((each) => each ?? [])]);
  const sum = await readReportFiles(files);
  const runs = [...sum.runs];
  const warn: Warn = (warnings) => runs.push(...warnOf(warnings));
  const apps = input ? await readApps(input, argv, sum, warn) : [];
  checkReportPath(
    path,
    apps.flatMap(({ bytes }) => debugPathsOf({ bytes: bytes!, path: appPath })),
  );
  const modules = input ? describedBy(sum.modules, apps, input.path, warn) : sum.modules;
  await showRows(sum.rows, settings, path, modules, runs);
  return gate({ rows: sum.rows, modules });
}

export default defineCommand(OPTIONS, handler);
