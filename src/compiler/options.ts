// What `instrument` takes and gives.
import type { Diagnostic, Source } from "../diagnostics/diagnostic.js";

/** A binary, or WebAssembly text. */
export type ModuleInput = Uint8Array | string;

export interface InstrumentOptions {
  readonly app: ModuleInput;
  /** What messages call the application. */
  readonly appName?: string;
  /** One script's text, or several named scripts, which run in this order. */
  readonly script?: string | readonly Source[];
  /** The names of built-in probes. They run in this order, ahead of `script`. */
  readonly probes?: readonly string[];
  /** By the name that scripts `use`. */
  readonly libs?: Readonly<Record<string, ModuleInput>>;
  /** For `imported` libraries: the module name to import from, where it is not the script's name. */
  readonly importNames?: Readonly<Record<string, string>>;
  readonly linkStrategy?: "merged" | "imported";
  /** Report when this export returns. */
  readonly reportAt?: string;
  /** False prints no report; the state stays readable. */
  readonly report?: boolean;
  /** False merges no counters. The values are the same, and the program is slower. */
  readonly optimize?: boolean;
  /** Spends nothing on traps, so a straight-line block that one cuts short counts as whole or not at all. */
  readonly fastCounts?: boolean;
  /** The kind of handler to add to a module that has none of its own. "none" is for an engine with neither kind. */
  readonly exceptions?: "exnref" | "legacy" | "none";
  /** Values for the scripts' `param` declarations, as a script would write them. Strings take no quotes. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** The text of the application's source map. */
  readonly sourceMap?: string;
  /** A module that holds the application's DWARF and names, where it was stripped of them. */
  readonly debugFile?: Uint8Array;
  /** Asks for `outputMap`. The output names its map by this URL. */
  readonly outputMapUrl?: string;
  /** @internal Asks for `positions`, by which a trap's frames are found in the source. */
  readonly tracksPositions?: boolean;
  /** @internal False leaves the validation of the output to the caller, whose engine compiles it. */
  readonly checksOutput?: boolean;
  /** @internal How many instructions Binaryen reads at a time. */
  readonly batchSize?: number;
  /** @internal For the debugger: a function that is rewritten gets a mark ahead of each of its instructions. */
  readonly marksInstructions?: boolean;
  /** For a component: globs for the names of the modules to instrument. */
  readonly only?: readonly string[];
  /** For a component: the source map or debug file of each module, by its name. */
  readonly debugFiles?: Readonly<Record<string, Pick<InstrumentOptions, "sourceMap" | "debugFile">>>;
  /** Move the added memories into `sides`, for an engine with one memory in each module. */
  readonly singleMemory?: boolean;
  /** Adds exports by which the module makes its JSON report itself, for hosts in other languages. */
  readonly jsonExports?: boolean;
  /** The host offers WASI, so even a module that is no command may import it. */
  readonly wasi?: boolean;
  /** The probes import WASI under this name, so that a host can tell their calls from the application's. */
  readonly wasiModule?: string;
  /** @internal For the hook of `exec` and `serve`, which gives the probes a WASI of their own. */
  readonly attached?: boolean;
  /** False leaves out the probes' bodies, to measure what the rest costs. */
  readonly bodies?: boolean;
  /** False leaves out the predicates that only run time can decide. */
  readonly predicates?: boolean;
  /** Find the sites and change nothing: `wasm` is the application. */
  readonly dryRun?: boolean;
  /** Called after each function, with the bytes of code done and in all. */
  readonly onProgress?: (done: number, total: number) => void;
}

/** A place where a probe matched. */
export interface Site {
  readonly fid: number;
  readonly pc: number;
  readonly opidx: number;
  /** The function's name, or the empty string. */
  readonly fname: string;
  readonly opname: string;
  /** As in reports: `0_wasm:opcode:call:before`. */
  readonly probe: string;
  /** Whether a predicate is left for run time. */
  readonly guarded: boolean;
  /** Present if several modules of a component are instrumented. */
  readonly module?: string;
}

export interface ReportVariable {
  readonly name: string;
  /** As in a row. */
  readonly type: string;
  readonly isPerSite: boolean;
}

export interface InstrumentResult {
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** With `singleMemory`: the modules that `wasm` imports from, by that name. */
  readonly sides: Readonly<Record<string, Uint8Array>>;
  /** With `outputMapUrl`: the text of a source map from `wasm` to the application's source. */
  readonly outputMap?: string;
  /** @internal With `tracksPositions`. */
  readonly positions?: Uint32Array;
  readonly reportVariables: readonly ReportVariable[];
  /** Whether a script may alter or end the program, rather than only watch it. */
  readonly changesProgram: boolean;
  /** Whether the scripts neither report, print, call a library nor change the program. */
  readonly isSilent: boolean;
  /** Made when first read: there may be millions. */
  readonly sites: readonly Site[];
  readonly siteCount: number;
  /** Warnings. */
  readonly diagnostics: readonly Diagnostic[];
  /** The milliseconds that each stage took. */
  readonly timings: Readonly<Record<string, number>>;
}

/** What `compileMonitor` takes. A library whose import name starts with `whamm:` is the engine's, and is imported. */
export type MonitorOptions = Pick<
  InstrumentOptions,
  | "script"
  | "probes"
  | "libs"
  | "importNames"
  | "linkStrategy"
  | "report"
  | "parameters"
  | "bodies"
  | "predicates"
>;

export type MonitorResult = Pick<InstrumentResult, "wasm" | "diagnostics" | "timings">;
