// A program that is ready to run, whether it is a core module, a component or a recording.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Trap } from "../../run/ending.js";
import type { Program } from "../../run/program.js";
import type { ReportModule } from "../../report/modules.js";
import type { ReadyRun } from "./options.js";
import type { Probed } from "./probes.js";

/** The module as the user gave it, in binary. */
export type Original = ReportModule & { readonly path: string; readonly bytes: Uint8Array };

export interface PreparedRun extends ReadyRun {
  /** Plain data for the thread. */
  readonly program: Program;
  /** The thread's file, where the program is no core module. */
  readonly main?: URL;
  /** In the terms of the source. */
  readonly explain: (trap: Trap) => Promise<Diagnostic>;
}

export function preparedModule(program: Program, original: Original, probed?: Probed): PreparedRun {
  const explain = async (trap: Trap): Promise<Diagnostic> => {
    const { describeProbedTrap, describeTrap } = await import("../../run/trap-description.js");
    return probed ? describeProbedTrap(trap, original, probed.trace) : describeTrap(trap, original);
  };
  return { program, modules: [original], reportVariables: probed?.reportVariables, explain };
}
