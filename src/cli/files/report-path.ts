import { fail } from "../../diagnostics/diagnostic.js";
import { checkResultPath, startOf } from "../../files/output-checks.js";
import { isRecording, MAGIC } from "../../replay/signature.js";

/** Refuses a path at which a report would destroy an input, a module, a script or a recording. */
export function checkReportPath(path: string, inputs: readonly string[]): void {
  checkResultPath(path, inputs);
  if (isRecording(startOf(path, MAGIC.length)))
    fail(`writing ${path} would overwrite a recording`, "choose another output path");
}
