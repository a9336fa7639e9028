// What the commands need to know of a component before it is instrumented.
import { selectModules } from "../compiler/component/selection.js";
import type { InstrumentOptions } from "../compiler/options.js";
import { DiagnosticLog } from "../diagnostics/diagnostic.js";
import type { Row } from "../image/row.js";
import { buildOf, originalOf } from "../report/modules.js";
import { Instantiations } from "../wasm/component/instantiations.js";
import { modulesOf } from "../wasm/component/modules.js";
import { readComponent } from "../wasm/component/reader.js";
import { componentBinary } from "../wasm/component/text.js";
import type { InputFile } from "./files/input-file.js";
import { debugFilesOf } from "./instrumenting.js";
import type { InputOptions } from "./options/inputs.js";
import { UsageError } from "./options/usage-error.js";
import type { ShownModule } from "./reporting.js";

type Options = Pick<InputOptions, "only" | "debug-file">;

/** The modules that a report of the component speaks of: those that have probes, or would get them. */
export async function reportedModules({ path, bytes }: InputFile, options: Options): Promise<ShownModule[]> {
  const root = readComponent(await componentBinary(bytes, path), path);
  const all = modulesOf(root, path);
  const instrumented = all.filter(({ isInstrumented }) => isInstrumented);
  const modules =
    instrumented.length > 0
      ? instrumented
      : selectModules(
          all,
          new Instantiations(root),
          { label: path, only: options.only },
          new DiagnosticLog(),
        );
  if (options["debug-file"] !== undefined && modules.length > 1)
    throw new UsageError(
      `--debug-file serves one module, and ${path} has several`,
      "choose that module with --only",
    );
  return [...new Map(modules.map(({ name, module }) => [name, module.bytes]))].map(([name, inner]) => ({
    name,
    path,
    bytes: inner,
    ...debugFilesOf({ path, bytes: inner }, options),
  }));
}

/** Rows name their module only where there are several. */
export const namedAsInRows = (modules: readonly ShownModule[]): readonly ShownModule[] =>
  modules.length === 1 ? [{ ...modules[0], name: undefined }] : modules;

export function componentOptions(
  modules: readonly ShownModule[],
  { only }: Options,
): Pick<InstrumentOptions, "only" | "debugFiles"> {
  const files = modules.map(({ name, sourceMap, debugFile }) => [name, { sourceMap, debugFile }]);
  return { only, debugFiles: Object.fromEntries(files) };
}

export const componentOptionsOf = async (
  app: InputFile,
  options: Options,
): Promise<Partial<InstrumentOptions>> => componentOptions(await reportedModules(app, options), options);

/** The modules that saved rows speak of, for `whamm report --app`. `saved` starts with the one without a name. */
export async function modulesOfRows(
  app: InputFile,
  options: Options,
  saved: readonly ShownModule[],
  rows: readonly Row[],
): Promise<ShownModule[]> {
  const all = modulesOf(readComponent(await componentBinary(app.bytes, app.path), app.path), app.path);
  const names = new Set(rows.map(({ module }) => module));
  const built = all.filter(({ module }) => buildOf(module.bytes) === saved[0].build);
  const named = names.has(undefined) ? built : all.filter(({ name }) => names.has(name));
  const only = options.only ?? named.map(({ name }) => name);
  const modules = await reportedModules(app, { ...options, only });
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
