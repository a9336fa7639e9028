// The call of `instrument` that the commands share.
import type { InstrumentOptions, InstrumentResult } from "../compiler/options.js";
import { requireApp, type InputOptions, type Inputs } from "./options/inputs.js";
import { withoutOptimising } from "./quick-start.js";
import { progressBar } from "./terminal/progress.js";
import { findDebugInfo } from "../symbols/find-debug-info.js";
import type { DebugFiles } from "../symbols/debug-file.js";
import type { InputFile } from "./files/input-file.js";
import { showDiagnostics } from "./terminal/streams.js";
import { counterOptions, scriptOptions } from "./options/script-options.js";

/** What the module names, or the user does. Warns of a file that is missing. */
export function debugFilesOf(app: InputFile, options: Pick<InputOptions, "debug-file">): DebugFiles {
  const { warnings, ...files } = findDebugInfo(app, options["debug-file"]);
  showDiagnostics(warnings);
  return files;
}

type Compile<Result> = (options: InstrumentOptions) => Promise<Result>;

/** Shows progress and warnings. `compile` may stand in for `instrument`, as the cache does. */
export async function instrumentInputs<
  Result extends Pick<InstrumentResult, "diagnostics"> = InstrumentResult,
>(
  inputs: Inputs,
  options: InputOptions,
  more: Partial<InstrumentOptions>,
  compile?: Compile<Result>,
): Promise<Result | InstrumentResult> {
  const app = requireApp(inputs);
  const settings = {
    app: app.bytes,
    appName: app.path,
    ...scriptOptions(inputs, options),
    ...counterOptions(options),
    ...more,
  };
  const compiler: Compile<Result | InstrumentResult> =
    compile ?? (await import("../compiler/instrument.js")).instrument;
  // Last, since whatever is printed before the bar is cleared would follow it on its line.
  const progress = progressBar(`instrumenting ${app.path}`, app.bytes.length);
  const result = await withoutOptimising(app.bytes.length, () =>
    compiler({ ...settings, onProgress: progress?.update }),
  ).finally(progress?.clear);
  showDiagnostics(result.diagnostics);
  return result;
}
