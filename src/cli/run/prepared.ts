// What plain, recorded and replayed runs of a core module have in common.
import type { Trap } from "../../run/ending.js";
import type { Program } from "../../run/program.js";
import type { Positions } from "../../symbols/positions.js";
import type { ShownModule } from "../reporting.js";
import type { PreparedRun } from "./supervising.js";

/** The module as the user gave it, in binary. */
export type Original = ShownModule & { readonly path: string; readonly bytes: Uint8Array };

export interface Traceable {
  /** Finds where the instrumented code came from. It takes as long as instrumenting did. */
  readonly trace: () => Promise<Positions | undefined>;
}

export interface DescribedRun extends PreparedRun {
  /** In the terms of the source. */
  readonly describeTrap?: (trap: Trap) => Promise<string>;
}

export function preparedRun(program: Program, original: Original, instrumented?: Traceable): DescribedRun {
  const describeTrap = async (trap: Trap): Promise<string> => {
    const { probedTrapText, trapText } = await import("../terminal/trap-text.js");
    return instrumented ? probedTrapText(trap, original, instrumented.trace) : trapText(trap, original);
  };
  return { program, modules: [original], describeTrap };
}
