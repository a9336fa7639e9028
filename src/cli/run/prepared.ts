// What plain, recorded and replayed runs of a core module have in common.
import type { Program } from "../../run/program.js";
import type { ShownModule } from "../reporting.js";
import type { PreparedRun } from "./supervising.js";

/** The module as the user gave it, in binary. */
export type Original = ShownModule & { readonly path: string; readonly bytes: Uint8Array };

export function preparedRun(program: Program, original: Original): PreparedRun {
  return { program, modules: [original] };
}
