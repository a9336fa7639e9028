// One run of a program, from its bytes to its report.
import { fail } from "../diagnostics/diagnostic.js";
import { readReport, takeOutput } from "../host/index.js";
import { HOST_EXPORT } from "../image/exports.js";
import type { Row } from "../image/row.js";
import { endingOf, isInstrumented, trapOf, type Ending } from "./ending.js";
import { callEntry, chooseEntry, type Invocation } from "./entry.js";
import { callIfExported, loadModule, type Binary, type LoadedModule } from "./load.js";
import type { WasiSettings } from "./wasi.js";

/** Plain data, so that it can be sent to a thread. */
export interface Program extends Binary {
  readonly wasi?: WasiSettings;
  readonly invocation?: Invocation;
  /** By the module name that they are imported from. Each may import those before it. */
  readonly libraries?: ReadonlyMap<string, Binary>;
}

export interface Report {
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
}

const IMPORT_HINT =
  "whamm offers WASI preview 1 and the modules of --user-libs; " +
  "run any other module in its own host, and read its report with whamm-ts/host";

function startLibrary(library: LoadedModule): void {
  try {
    library.start();
    callIfExported(library.instance, "_initialize");
  } catch (thrown) {
    fail(`the library ${library.label} failed as it started: ${trapOf(thrown).reason}`);
  }
}

/** Instantiates a program and the libraries that it imports. `extraImports` are offered to all of them. */
export function loadProgram(program: Program, extraImports: WebAssembly.Imports = {}): LoadedModule {
  const options = { wasi: program.wasi, imports: { ...extraImports }, importHint: IMPORT_HINT };
  for (const [name, binary] of program.libraries ?? []) {
    const library = loadModule(binary, options);
    startLibrary(library);
    options.imports[name] = library.instance.exports;
  }
  return loadModule(program, options);
}

/** Runs the start function, then takes over the report of an instrumented module. */
export function startProgram(loaded: LoadedModule): void {
  try {
    loaded.start();
  } finally {
    callIfExported(loaded.instance, HOST_EXPORT.attach);
  }
}

export function runProgram(program: Program): Outcome {
  const loaded = loadProgram(program);
  const { instance } = loaded;
  const entry = chooseEntry(loaded.module, loaded.label, program.invocation);

  let ending: Ending = { status: 0 };
  let results: readonly string[] = [];
  const attempt = (action: () => unknown): void => {
    try {
      action();
    } catch (thrown) {
      // The first trap is the cause of whatever follows.
      if (!ending.trap) ending = endingOf(thrown, loaded);
    }
  };
  attempt(() => {
    startProgram(loaded);
    if (!entry) return;
    const returned = callEntry(loaded, entry);
    [ending, results] = [{ status: returned.status }, returned.results];
  });
  if (!isInstrumented(instance)) return { ...ending, results, output: "" };

  attempt(() => callIfExported(instance, HOST_EXPORT.finish));
  const output = takeOutput(instance);
  attempt(() => callIfExported(instance, HOST_EXPORT.report));
  const text = HOST_EXPORT.report in instance.exports ? takeOutput(instance) : undefined;
  return { ...ending, results, output, report: { rows: readReport(instance), text } };
}
