// whamm report
import { basename } from "node:path";
import type { Argv } from "yargs";
import { groupBy } from "../../image/grouping.js";
import { buildOf, originalOf } from "../../report/modules.js";
import { sumReports } from "../../report/sum.js";
import { debugPathsOf, findDebugInfo } from "../../symbols/find-debug-info.js";
import { holdsComponent } from "../../wasm/component/text.js";
import { scanModule, toBinary } from "../../wasm/input.js";
import { readInput, type InputFile } from "../files/input-file.js";
import { readReportFile } from "../files/report-file.js";
import { MANY, ONE } from "../options/option-kinds.js";
import { checkOutputPath } from "../files/output-file.js";
import { REPORT_OPTIONS, reportSettings, type ReportOptions } from "../options/report-options.js";
import { UsageError } from "../options/usage-error.js";
import { showRows, type ShownModule } from "../reporting.js";
import { showDiagnostics, warn } from "../terminal/streams.js";

interface Options extends ReportOptions {
  readonly files: string[];
  readonly "output-path"?: string;
  readonly app?: string;
  readonly "debug-file"?: string;
  readonly only?: string[];
}

export const options = (yargs: Argv): Argv<Options> =>
  yargs
    .positional("files", {
      type: "string",
      array: true,
      demandOption: true,
      describe: "Reports saved as json, or logs of an instrumented service",
    })
    .options({
      ...REPORT_OPTIONS,
      "output-path": {
        ...ONE,
        alias: ["o", "report"],
        describe: "Where to write; standard output by default",
      },
      app: { ...ONE, alias: "a", describe: "The original module, for its code and its functions" },
      "debug-file": { ...ONE, describe: "The source map of --app, or the build that it was stripped from" },
      only: { ...MANY, describe: "The module that was instrumented, where --app is a component" },
    });

interface Described {
  readonly label: string;
  readonly modules: readonly ShownModule[];
}

/** Places are numbers, which mean other code in another build. */
function warnOfBuilds(all: readonly Described[]): void {
  const builds = all.flatMap(({ label, modules }) =>
    modules.flatMap(({ name, build }) => (build ? [{ label, name, build }] : [])),
  );
  for (const [first, ...rest] of groupBy(builds, ({ name }) => name).values()) {
    const other = rest.find(({ build }) => build !== first.build);
    if (!other) continue;
    warn(
      `${first.label} and ${other.label} are of different builds${first.name === undefined ? "" : ` of ${first.name}`}, so their sites do not match`,
      "use reports of one build, or make lcov files of each and merge those",
    );
  }
}

/** The module without a name comes first. Of several with one name, the one that tells most counts. */
function mergeModules(all: readonly ShownModule[]): ShownModule[] {
  const merged = [...groupBy(all, ({ name }) => name).values()].map((same): ShownModule => {
    const [first] = same;
    const own = same.filter(({ build }) => build === first.build);
    const functions = new Map(
      own
        .flatMap((each) => each.functions ?? [])
        .sort((left, right) => left.copies.length - right.copies.length)
        .map((each) => [JSON.stringify([each.file, each.line, each.name]), each]),
    );
    // A sum of several builds is of none.
    const build = same.every((each) => each.build === undefined || each.build === first.build)
      ? first.build
      : undefined;
    return {
      name: first.name,
      build,
      functions: functions.size > 0 ? [...functions.values()] : undefined,
      switches: own.flatMap(({ switches }) => switches ?? []),
    };
  });
  return [
    merged.find(({ name }) => name === undefined) ?? {},
    ...merged.filter(({ name }) => name !== undefined),
  ];
}

async function readApp(
  { path, bytes: given }: InputFile,
  argv: Options,
  saved: readonly ShownModule[],
): Promise<ShownModule> {
  const bytes = await toBinary(given, path);
  scanModule(bytes, path);
  const { warnings, ...debugFiles } = findDebugInfo({ bytes, path }, argv["debug-file"], argv["source-root"]);
  showDiagnostics(warnings);
  const build = originalOf({ bytes }) && buildOf(bytes);
  const own =
    saved.find((each) => build && each.build === build) ??
    saved.find(({ name }) => name === basename(path)) ??
    saved[0];
  return { ...own, ...debugFiles, path, bytes, build: build ?? own.build };
}

export async function handler(argv: Options): Promise<void> {
  const { files, app: appPath, "debug-file": debugFile, "output-path": path = "-" } = argv;
  if (debugFile !== undefined && appPath === undefined)
    throw new UsageError("--debug-file describes a module, and none is given", "pass it with --app");
  const settings = reportSettings(argv, path);
  checkOutputPath(path, [...files, ...[appPath, debugFile].flatMap((each) => each ?? [])]);
  const reports = files.map((label) => ({ label, ...readReportFile(label) }));
  const rows = sumReports(reports.map((each) => each.rows));
  const saved = mergeModules(reports.flatMap(({ modules }) => modules));
  const input = appPath === undefined ? undefined : readInput(appPath);
  if (input) checkOutputPath(path, debugPathsOf(input));
  if (input && holdsComponent(input.bytes)) {
    const modules = await (await import("../component-inputs.js")).modulesOfRows(input, argv, saved, rows);
    warnOfBuilds([...reports, { label: input.path, modules }]);
    return showRows(rows, settings, path, modules);
  }
  if (argv.only)
    throw new UsageError("--only chooses among the modules of a component", "pass one with --app");
  const app = input && (await readApp(input, argv, saved));
  warnOfBuilds(app ? [...reports, { label: appPath!, modules: [app] }] : reports);
  const modules = saved.map((each) => (app && each.name === app.name ? app : each));
  await showRows(rows, settings, path, modules);
}
