// The debug build of a module: the same program, with functions that can hand their frames to the debugger.
import { fail } from "../../diagnostics/diagnostic.js";
import { compile, engineSupports } from "../../wasm/engine.js";
import type { ScannedModule } from "../../wasm/input.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import { ModuleCode } from "./module-code.js";
import { Support } from "./support.js";
import { translate } from "./translate.js";

export function requireDebuggable({ features, label }: ScannedModule): void {
  const missing = [...features].filter((feature) => !engineSupports(feature));
  if (missing.length > 0) {
    fail(
      `${label} uses ${missing.join(", ")}, which Node ${process.versions.node} cannot debug`,
      "debug it on Node 24 or later",
    );
  }
}

export class DebugBuild extends ModuleCode {
  readonly support: Support;
  /** The build itself. */
  readonly module: WasmModule;
  private compiledModule?: WebAssembly.Module;

  constructor(app: ScannedModule, ticksAt: Support["ticksAt"] = () => true) {
    super(app);
    requireDebuggable(app);
    const support = (this.support = new Support(app, ticksAt));
    const bodies = app.functions.map((code) => translate(support, this.lay(code), { hasStandIn: true }));
    this.module = readModule(support.additions.finish(bodies));
  }

  get compiled(): WebAssembly.Module {
    return (this.compiledModule ??= compile(this.module.bytes));
  }

  /** The index by which the user knows a function. One that probes have added has none. */
  originalFid(fid: number): number | undefined {
    return fid;
  }
}
