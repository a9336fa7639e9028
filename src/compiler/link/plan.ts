// What the output needs around the application, decided before any site is matched.
import { fail } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { InstrumentOptions } from "../options.js";
import type { Program } from "../script/program.js";
import { CORE } from "../script/tree.js";
import type { Usage } from "../script/usage.js";
import { SYSTEM } from "../../state/exports.js";
import { engineSupports } from "../../wasm/engine.js";
import type { ScannedModule } from "../../wasm/input.js";
import { findExport, type WasmModule } from "../../wasm/module.js";
import type { InComponent } from "./component-wasi.js";
import { planHandlers, type HandlerOptions, type HandlerPlan } from "./handlers.js";
import type { Library } from "./libraries.js";
import { importsOnlyWasi } from "./wasi-calls.js";

export type LinkOptions = HandlerOptions &
  Pick<
    InstrumentOptions,
    "linkStrategy" | "importNames" | "report" | "reportAt" | "optimize" | "fastCounts" | "wasiModule"
  >;

export interface LinkPlan extends HandlerPlan {
  /** whamm_core comes first, if it is needed. */
  readonly merged: readonly Library[];
  readonly imported: readonly Library[];
  readonly importNames: Readonly<Record<string, string>>;
  readonly hasCore: boolean;
  /** Whether the module ends its own run: with `wasm:end`, and the report. */
  readonly isCommand: boolean;
  /** Whether its host may be any code, and not just a runner of WASI. */
  readonly hasOpenHost: boolean;
  /** Whether a block that a trap cuts short may count as whole or not at all. */
  readonly fastCounts?: boolean;
  /** Whether recursion is folded once there are very many stacks. */
  readonly foldsStacks?: boolean;
  /** Whether the added memories are going to move to side modules, where each access is a call. */
  readonly movesMemories?: boolean;
  readonly printsReport: boolean;
  readonly usesWasi: boolean;
  /** Whether start-up code may ask WASI for something, and so must wait until WASI answers. */
  readonly startsWithWasi: boolean;
  /** The function whose return is the time for the report. */
  readonly reportAt?: number;
  readonly inComponent?: InComponent;
  /** Where the probes import WASI from, if they do not share the application's. */
  readonly wasiModule?: string;
  /** A hook is the host, and serves the probes a WASI of their own from the memory of whamm_core. */
  readonly isAttached?: boolean;
  readonly jsonExports?: boolean;
}

export const ENTRY_POINTS = ["_start", "main"];

function reportingFunction({ exports, imported }: WasmModule, name: string): number {
  const own = exports.filter(({ kind, index }) => kind === "function" && index >= imported.function.length);
  const found = own.find((each) => each.name === name);
  if (found) return found.index;
  const names = own.map((each) => each.name);
  const hint = didYouMean(name, names) ?? "`whamm inspect` lists the exports";
  return fail(`the module exports no function \`${name}\` of its own to report at`, hint);
}

const NEED_WASI = ["trap", "exit", "now"];
const isPrinting = (name: string): boolean => /^(put|print_)/.test(name);

export function planLink(
  scanned: ScannedModule,
  program: Program,
  usage: Usage,
  libraries: ReadonlyMap<string, Library>,
  options: LinkOptions,
): LinkPlan {
  const app = scanned.module;
  const reportAt = options.reportAt === undefined ? undefined : reportingFunction(app, options.reportAt);
  const hasEntry =
    reportAt !== undefined || ENTRY_POINTS.some((name) => findExport(app, name, "function") !== undefined);
  const canNameMemory = app.exports.every(({ name, kind }) => name !== "memory" || kind === "memory");
  const { inComponent, attached: isAttached = false } = options;
  const runsAlone = !inComponent && hasEntry && canNameMemory && importsOnlyWasi(app);
  const isCommand = runsAlone && !isAttached;

  const used = [...libraries.values()].filter(
    ({ name }) => name !== CORE && (usage.calls.has(name) || usage.memories.has(name)),
  );
  const [merged, imported] = options.linkStrategy === "imported" ? [[], used] : [used, []];
  const hasCustomReport = program.probes.some(({ event }) => event.package === "report");
  const printsReport = isCommand && options.report !== false && (hasCustomReport || usage.hasReportVariables);
  const needsBridge = merged.some((library) => library.scanned.module.imports.length > 0);
  const speaks =
    printsReport ||
    needsBridge ||
    [...(usage.calls.get(CORE) ?? [])].some(isPrinting) ||
    NEED_WASI.some((name) => usage.builtins.has(name));
  // With several sums, one counter for each run is faster than adding to each, and counters need a memory.
  const sums = program.variables.filter((variable) => variable.report && usage.onlyAccumulates(variable));
  const wantsCounters = isCommand && options.optimize !== false && sums.length > 2;
  const hasCore =
    inComponent !== undefined || usage.needsCore || speaks || wantsCounters || options.jsonExports === true;
  const allMerged = hasCore ? [libraries.get(CORE)!, ...merged] : merged;
  return {
    ...planHandlers([scanned, ...allMerged.map((library) => library.scanned)], program, options),
    merged: allMerged,
    imported,
    importNames: options.importNames ?? {},
    hasCore,
    isCommand,
    hasOpenHost: inComponent !== undefined || (!runsAlone && options.wasi !== true),
    fastCounts: options.fastCounts,
    movesMemories: options.singleMemory || ((options.wasi || isAttached) && !engineSupports("multi-memory")),
    foldsStacks: program.support.has("foldedStack"),
    printsReport,
    usesWasi:
      inComponent !== undefined ||
      (speaks && (isAttached || (canNameMemory && (isCommand || options.wasi === true)))),
    startsWithWasi: needsBridge || usage.builtins.has("now"),
    reportAt,
    inComponent,
    wasiModule: isAttached ? SYSTEM : options.wasiModule,
    isAttached,
    jsonExports: options.jsonExports,
  };
}
