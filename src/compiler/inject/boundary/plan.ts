// Where control can pass between a module and its host, and which of those places the scripts need to see.
import { displayName } from "../../../symbols/function-names.js";
import { isAtBoundary } from "../../events/events.js";
import { Trampoline } from "../../events/trampolines.js";
import { fromValType } from "../../events/types.js";
import { callsBuiltin, type Probe, type Program } from "../../script/program.js";
import type { ScannedModule } from "../../../wasm/input.js";
import { funcTypeAt, heldFunctions, type WasmModule } from "../../../wasm/module.js";
import { OP } from "../../../wasm/opcodes/index.js";
import type { Code } from "../../../wasm/scan.js";
import type { ValType } from "../../../wasm/types.js";

export function isFunctionReference({ types }: WasmModule, type: ValType): boolean {
  return fromValType(type, (index) => types[index].form === "func") === "funcref";
}

/** Whether a reference to a function can pass in or out. */
function sharesReferences(module: WasmModule): boolean {
  const valuesOf = (type: number): ValType[] => {
    const { params, results } = funcTypeAt(module, type);
    return [...params, ...results];
  };
  const typesOf = {
    function: (index: number) => valuesOf(module.functions[index]),
    tag: (index: number) => valuesOf(module.tags[index]),
    table: (index: number) => [module.tables[index].type],
    global: (index: number) => [module.globals[index].type],
    memory: () => [],
  };
  const imported = Object.values(module.imported).flatMap((all) =>
    all.map(({ kind }, index) => ({ kind, index })),
  );
  return [...imported, ...module.exports].some(({ kind, index }) =>
    typesOf[kind](index).some((type) => isFunctionReference(module, type)),
  );
}

/** A segment that only declares functions holds no reference to them. */
function referencedFunctions({ module, functions }: ScannedModule): Set<number> {
  const elements = module.elements.filter(({ mode }) => mode !== "declared");
  const inCode = functions.flatMap((code) => code.indicesOf(OP["ref.func"]).map((at) => code.firstIndex(at)));
  return new Set([...heldFunctions({ ...module, elements }), ...inCode]);
}

export class BoundaryPlan {
  /** Whether callers pass their stack, depth or site to their callees. */
  readonly followsCalls: boolean;
  /** Whether the module keeps the chain of calls that have crossed and not ended. */
  readonly keepsCrossings: boolean;
  readonly hasFailProbes: boolean;
  /** Whether an indirect call may reach the host, and the host may call what it finds in a table. */
  readonly isOpen: boolean;
  /** The functions that the host may get a reference to, imports included. */
  readonly shared: ReadonlySet<number>;
  /** The first name of each exported function of the module's own. */
  readonly exported = new Map<number, string>();
  readonly trampolines: readonly Trampoline[];

  constructor(
    readonly app: ScannedModule,
    private readonly program: Program,
  ) {
    const { module } = app;
    const { length: firstOwn } = module.imported.function;
    this.followsCalls = program.support.has("calls");
    this.keepsCrossings = program.support.has("crossings");
    this.hasFailProbes = program.probes.some(({ event }) => event.name === "fail");
    this.isOpen = sharesReferences(module);
    this.shared = this.isOpen ? referencedFunctions(app) : new Set();
    for (const { kind, index, name } of module.exports)
      if (kind === "function" && index >= firstOwn && !this.exported.has(index))
        this.exported.set(index, name);

    const hasProbesOn = (side: string): boolean => program.probes.some(({ event }) => event.package === side);
    const imports = this.followsCalls || hasProbesOn("import") ? module.imported.function : [];
    // An export must stay the very function that the tables hold, so one that is in `shared` gets a trampoline only
    // if there are export probes.
    const entries = hasProbesOn("export")
      ? this.entries
      : this.entries.filter((fid) => !this.shared.has(fid));
    this.trampolines = [
      ...imports.map(({ name }, fid) => new Trampoline(module, fid, "import", name)),
      ...(this.followsCalls ? entries : []).map(
        (fid) => new Trampoline(module, fid, "export", this.exported.get(fid) ?? displayName(module, fid)),
      ),
    ];
  }

  /** The module's own functions that the host can call. */
  get entries(): number[] {
    const { length } = this.app.module.imported.function;
    const all = new Set([...this.exported.keys(), ...this.shared]);
    return [...all].filter((fid) => fid >= length).sort((left, right) => left - right);
  }

  /** The program without its import and export probes, and without the internal probes that this module does not need. */
  get inside(): Program {
    const { features, functions } = this.app;
    const isBlindJump = (code: Code): boolean =>
      code.contains((opcode) => opcode.flow === "tailcall" && opcode !== OP.return_call);
    const jumpsOut = this.isOpen && features.has("tail-call") && functions.some(isBlindJump);
    const catches = features.has("exnref") || features.has("legacy-exceptions");
    const isNeeded = ({ event, rule, body }: Probe): boolean => {
      if (!rule.internal) return !isAtBoundary(event);
      if (event.package === "run" && event.name === "start") return catches;
      if (!callsBuiltin(body, "$take_back", "$called_host")) return true;
      return event.opcode === OP.call ? jumpsOut : this.isOpen;
    };
    return { ...this.program, probes: this.program.probes.filter(isNeeded) };
  }
}
