// The debug build of a module: the same program, with functions that can hand their frames to the debugger.
import { fail } from "../../diagnostics/diagnostic.js";
import { compile, engineSupports } from "../../wasm/engine.js";
import type { ScannedModule } from "../../wasm/input.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import type { Code } from "../../wasm/scan.js";
import { Layout } from "./layout.js";
import { Support } from "./support.js";
import { translate } from "./translate.js";

export class DebugBuild {
  readonly support: Support;
  /** The build itself. */
  readonly module: WasmModule;
  private compiledModule?: WebAssembly.Module;
  private readonly layouts = new Map<number, Layout>();

  constructor(readonly app: ScannedModule) {
    const missing = [...app.features].filter((feature) => !engineSupports(feature));
    if (missing.length > 0) {
      fail(
        `${app.label} uses ${missing.join(", ")}, which Node ${process.versions.node} cannot debug`,
        "debug it on Node 24 or later",
      );
    }
    const support = (this.support = new Support(app));
    const bodies = app.functions.map((code) => translate(support, this.lay(code), { hasStandIn: true }));
    this.module = readModule(support.additions.finish(bodies));
  }

  get compiled(): WebAssembly.Module {
    return (this.compiledModule ??= compile(this.module.bytes));
  }

  private lay(code: Code): Layout {
    return new Layout(code, this.app.features.has("gc"));
  }

  /** Undefined for an import. */
  code(fid: number): Code | undefined {
    return this.app.functions[fid - this.app.module.imported.function.length];
  }

  /** Only those of the functions that stop are kept. */
  layout(fid: number): Layout {
    if (!this.layouts.has(fid)) this.layouts.set(fid, this.lay(this.code(fid)!));
    return this.layouts.get(fid)!;
  }
}
