// The functions of a module, each with the types on its operand stack.
import { mainMemory } from "../../compiler/events/place.js";
import { memoised } from "../../symbols/memoised.js";
import type { ScannedModule } from "../../wasm/input.js";
import type { Code } from "../../wasm/scan.js";
import { Layout } from "./layout.js";

export class ModuleCode {
  /** The index of the main memory. */
  readonly memory: number;

  constructor(readonly app: ScannedModule) {
    this.memory = mainMemory(app.module);
  }

  protected lay(code: Code): Layout {
    return new Layout(code, this.app.features.has("gc"));
  }

  /** Undefined for an import. */
  code(fid: number): Code | undefined {
    return this.app.functions[fid - this.app.module.imported.function.length];
  }

  /** Only those of the functions that stop are kept. */
  readonly layout = memoised((fid: number): Layout => this.lay(this.code(fid)!));
}
