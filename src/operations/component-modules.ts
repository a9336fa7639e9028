// What an operation needs to know of a component before it is instrumented.
import { selectModules } from "../compiler/component/selection.js";
import type { InstrumentOptions } from "../compiler/options.js";
import { DiagnosticLog, UsageError } from "../diagnostics/diagnostic.js";
import type { InputFile } from "../files/input-file.js";
import { Instantiations } from "../wasm/component/instantiations.js";
import { modulesOf } from "../wasm/component/modules.js";
import { readComponent } from "../wasm/component/reader.js";
import { componentBinary } from "../wasm/component/text.js";
import { debugFilesOf } from "./debug-files.js";
import type { ReportModule } from "../report/modules.js";
import type { OperationLog, ProbeOptions } from "./options.js";

/** The modules that a report of the component speaks of: those that have probes, or would get them. */
export async function reportedModules(
  { path, bytes }: InputFile,
  options: ProbeOptions,
  log: OperationLog,
): Promise<ReportModule[]> {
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
  if (options.debugPath !== undefined && modules.length > 1)
    throw new UsageError(
      `--debug-file serves one module, and ${path} has several`,
      "choose that module with --only",
    );
  return [...new Map(modules.map(({ name, module }) => [name, module.bytes]))].map(([name, inner]) => ({
    name,
    path,
    bytes: inner,
    ...debugFilesOf({ path, bytes: inner }, options, log),
  }));
}

/** Rows name their module only where there are several. */
export const namedAsInRows = (modules: readonly ReportModule[]): readonly ReportModule[] =>
  modules.length === 1 ? [{ ...modules[0], name: undefined }] : modules;

export function componentOptions(
  modules: readonly ReportModule[],
  { only }: ProbeOptions,
): Pick<InstrumentOptions, "only" | "debugFiles"> {
  const files = modules.map(({ name, sourceMap, debugFile }) => [name, { sourceMap, debugFile }]);
  return { only, debugFiles: Object.fromEntries(files) };
}
