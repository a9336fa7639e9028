// The modules of a component that `whamm report --app` is given.
import { UsageError } from "../diagnostics/diagnostic.js";
import type { InputFile } from "../files/input-file.js";
import type { Row } from "../state/row.js";
import { namedAsInRows, reportedModules } from "../operations/component-modules.js";
import { OperationLog } from "../operations/options.js";
import { buildOf, originalOf, type ReportModule } from "../report/modules.js";
import { modulesOf } from "../wasm/component/modules.js";
import { readComponent } from "../wasm/component/reader.js";
import { componentBinary } from "../wasm/component/text.js";
import type { InputOptions } from "./options/inputs.js";
import { showDiagnostic } from "./terminal/streams.js";

type Options = Pick<InputOptions, "only" | "debug-file">;

/** The modules that saved rows speak of, for `whamm report --app`. `saved` starts with the one without a name. */
export async function modulesOfRows(
  app: InputFile,
  options: Options,
  saved: readonly ReportModule[],
  rows: readonly Row[],
): Promise<ReportModule[]> {
  const all = modulesOf(readComponent(await componentBinary(app.bytes, app.path), app.path), app.path);
  const names = new Set(rows.map(({ module }) => module));
  const built = all.filter(({ module }) => buildOf(module.bytes) === saved[0].build);
  const named = names.has(undefined) ? built : all.filter(({ name }) => names.has(name));
  const only = options.only ?? named.map(({ name }) => name);
  const modules = await reportedModules(
    app,
    { debugPath: options["debug-file"], only },
    new OperationLog(showDiagnostic),
  );
  if (names.has(undefined) && modules.length > 1)
    throw new UsageError(
      `the report is of one module, and ${app.path} has several`,
      "name it with --only, as when it was instrumented",
    );
  return (names.has(undefined) ? namedAsInRows(modules) : modules).map((each) => ({
    ...saved.find(({ name }) => name === each.name),
    ...each,
    ...(originalOf(each) && { build: buildOf(each.bytes!) }),
  }));
}
