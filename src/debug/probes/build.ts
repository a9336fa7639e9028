// The debug build of an instrumented module, with the way back to the original.
import { HOST_EXPORT, SYSTEM_MEMORY } from "../../state/exports.js";
import { memoised } from "../../symbols/memoised.js";
import { ModuleEditor } from "../../wasm/editor.js";
import { bodyOf, emit, funcType } from "../../wasm/emit.js";
import { compile, engineSupports } from "../../wasm/engine.js";
import { scanModule } from "../../wasm/input.js";
import { findExport, readModule } from "../../wasm/module.js";
import { lowerMemories, unlowered } from "../../wasm/single-memory.js";
import { DebugBuild, requireDebuggable } from "../code/build.js";
import type { ModuleCode } from "../code/module-code.js";
import { Origins } from "./origins.js";

/** The module tells itself what any host of an instrumented module does after the start function. */
function attaching(instrumented: Uint8Array): Uint8Array {
  const module = readModule(instrumented);
  const editor = new ModuleEditor(module);
  const callees = [module.start, findExport(module, HOST_EXPORT.attach, "function")];
  const body = bodyOf((out) => callees.forEach((fid) => fid !== undefined && emit(out, "call", fid)));
  editor.setStart(editor.addFunction(editor.type(funcType([])), body));
  return editor.toBytes();
}

export class ProbedBuild extends DebugBuild {
  /** On an engine with one memory for each module, those that hold the probes' memories. */
  readonly sides: readonly (readonly [name: string, WebAssembly.Module])[];
  /** The one of them that has the memory of the probes' WASI. */
  readonly systemSide?: string;
  /** Of a function of this build. Undefined for one that the probes have added. */
  readonly originsOf: (fid: number) => Origins | undefined;
  /** How many imports the probes have added. */
  private readonly shift: number;

  /** `instrumented` is the `original`, compiled with `marksInstructions`. */
  constructor(
    readonly original: ModuleCode,
    instrumented: Uint8Array,
  ) {
    requireDebuggable(original.app);
    const bytes = attaching(instrumented);
    const lowered = engineSupports("multi-memory") ? unlowered(bytes) : lowerMemories(bytes, 1);
    const app = scanModule(lowered.main, original.app.label);
    const first = app.module.imported.function.length;
    const originsOf = memoised((fid: number): Origins | undefined => {
      const code = original.app.functions[fid - first];
      return code && new Origins(code, app.functions[fid - first]);
    });
    // Probes take no time, so a run has the same moments with them as without.
    super(app, (fid, index) => (index === 0 ? !!originsOf(fid) : !!originsOf(fid)?.ownLoops.has(index)));
    this.originsOf = originsOf;
    this.shift = first - original.app.module.imported.function.length;
    this.sides = lowered.sides.map(({ name, bytes }) => [name, compile(bytes)]);
    this.systemSide = lowered.movedMemories[SYSTEM_MEMORY];
  }

  override originalFid(fid: number): number | undefined {
    if (this.code(fid)) return this.original.code(fid - this.shift)?.fid;
    return fid < this.original.app.module.imported.function.length ? fid : undefined;
  }

  /** Of a function that the original defines. */
  probedFid(fid: number): number {
    return fid + this.shift;
  }
}
