// One run of a program, from its bytes to its report.
import { fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { readReport, resetReport, takeOutput } from "../host/index.js";
import { HOST_EXPORT } from "../state/exports.js";
import type { Row } from "../state/row.js";
import { endingOf, isInstrumented, trapOf, type Ending } from "./ending.js";
import { callEntry, chooseEntry, type Entry, type Invocation, type Returned } from "./entry.js";
import type { Controls } from "./interruption/visits.js";
import { callIfExported, loadModule, type Binary, type LoadedModule, type LoadOptions } from "./load.js";
import type { WasiSettings } from "./wasi.js";

/** Plain data, so that it can be sent to a thread. */
export interface Program extends Binary {
  readonly wasi?: WasiSettings;
  readonly invocation?: Invocation;
  /** By the module name that they are imported from. Each may import those before it. */
  readonly libraries?: ReadonlyMap<string, Binary>;
}

interface Report {
  readonly rows: readonly Row[];
  /** What the script's `wasm:report` probes printed, if it has any. */
  readonly text?: string;
}

export interface Outcome extends Ending {
  readonly results: readonly string[];
  /** What probes printed and the module could not write itself. */
  readonly output: string;
  /** Absent for a plain module. */
  readonly report?: Report;
  /** What stopped the run from outside, such as "Ctrl-C". */
  readonly interruption?: string;
  /** What else the user should know of the run. */
  readonly notes?: readonly Diagnostic[];
}

export const IMPORT_HINT =
  "whamm offers WASI preview 1 and the modules of --user-libs; " +
  "a module that needs glue runs in its own host, as in `whamm exec -p profile -- node app.js`";

function startLibrary(library: LoadedModule): void {
  try {
    library.start();
    callIfExported(library.instance, "_initialize");
  } catch (thrown) {
    fail(`the library ${library.label} failed as it started: ${trapOf(thrown).reason}`);
  }
}

/** Instantiates a program and the libraries that it imports. `own` is for the program alone. */
export function loadProgram(
  program: Program,
  own: Pick<LoadOptions, "imports" | "intercept" | "onIdle"> = {},
): LoadedModule {
  const options = { wasi: program.wasi, imports: {} as WebAssembly.Imports, importHint: IMPORT_HINT };
  for (const [name, binary] of program.libraries ?? []) {
    const library = loadModule(binary, options);
    startLibrary(library);
    options.imports[name] = library.instance.exports;
  }
  return loadModule(program, { ...options, ...own, imports: { ...options.imports, ...own.imports } });
}

/** Runs the start function, then takes over the report of an instrumented module. */
export function startProgram(loaded: LoadedModule): void {
  try {
    loaded.start();
  } finally {
    callIfExported(loaded.instance, HOST_EXPORT.attach);
  }
}

/** Lets the probes finish, and reads the report. */
export function conclude(loaded: LoadedModule, ended: Ending & Partial<Returned>): Outcome {
  const { instance } = loaded;
  let outcome: Outcome = { results: [], ...ended, output: "" };
  if (!isInstrumented(instance)) return outcome;
  const attempt = (name: string): void => {
    try {
      callIfExported(instance, name);
    } catch (thrown) {
      // The first trap is the cause of whatever follows.
      if (!outcome.trap) outcome = { ...outcome, ...endingOf(thrown, loaded) };
    }
  };
  attempt(HOST_EXPORT.finish);
  const output = takeOutput(instance);
  attempt(HOST_EXPORT.report);
  const text = HOST_EXPORT.report in instance.exports ? takeOutput(instance) : undefined;
  return { ...outcome, output, report: { rows: readReport(instance), text } };
}

export function controlsOf(loaded: LoadedModule): Controls {
  const hasReport = isInstrumented(loaded.instance);
  return {
    read: () => (hasReport ? readReport(loaded.instance) : []),
    reset: () => void (hasReport && resetReport(loaded.instance)),
    stop: (status) => conclude(loaded, { status }),
  };
}

function execute(loaded: LoadedModule, entry: Entry | undefined): Ending & Partial<Returned> {
  try {
    startProgram(loaded);
    return entry ? callEntry(loaded, entry) : { status: 0 };
  } catch (thrown) {
    return endingOf(thrown, loaded);
  }
}

type Attend = (controls: Controls) => void;

export const runProgram = (program: Program, attend?: Attend): Outcome =>
  runLoaded(loadProgram(program), program.invocation, attend);

export function runLoaded(loaded: LoadedModule, invocation?: Invocation, attend?: Attend): Outcome {
  const entry = chooseEntry(loaded.module, loaded.label, invocation);
  attend?.(controlsOf(loaded));
  return conclude(loaded, execute(loaded, entry));
}
