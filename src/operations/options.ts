// What every operation takes, and how it tells its caller of what happens.
import type { InstrumentOptions } from "../compiler/options.js";
import { diagnostic, WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";
import { write, type Content } from "../files/descriptors.js";
import type { InputFile } from "../files/input-file.js";
import type { Row } from "../state/row.js";
import type { ReportModule } from "../report/modules.js";
import type { RunDescription } from "../report/run-description.js";

/** A module's bytes, its text, its path or its `file:` URL; or a file that has been read. */
export type ModuleSource = Uint8Array | string | URL | InputFile;

export interface ProbeOptions extends Pick<
  InstrumentOptions,
  "script" | "probes" | "parameters" | "importNames" | "linkStrategy" | "optimize" | "fastCounts" | "only"
> {
  /** By the name that scripts `use`. */
  readonly libs?: Readonly<Record<string, ModuleSource>>;
  /** The path of DWARF or a source map, for a module that was stripped of it. */
  readonly debugPath?: string;
  /** The path of the JavaScript that loads a stripped module, for the names that it knows. */
  readonly gluePath?: string;
  /** Further folders in which source files and source maps may be read. */
  readonly sourceRoots?: readonly string[];
  /** False neither reads nor writes the cache of instrumented modules. */
  readonly cache?: boolean;
}

export interface Progress {
  /** With the bytes of code that are done, and those in all. */
  update(done: number, total: number): void;
  clear(): void;
}

export interface OperationOptions {
  /** Stops the program, which then gives its report. Before the program has started, the operation rejects. */
  readonly signal?: AbortSignal;
  /** Hears of each diagnostic as it arises. The result has them all. */
  readonly onDiagnostic?: (diagnostic: Diagnostic) => void;
  /** Called as a module is about to be instrumented. */
  readonly onInstrument?: (name: string, size: number) => Progress | undefined;
}

export interface Findings {
  /** False if no instrumented module ran. There are then no rows. */
  readonly hasReport: boolean;
  readonly rows: readonly Row[];
  /** The original modules, as `renderReport` takes them. */
  readonly modules: readonly ReportModule[];
  /** What the scripts' `wasm:report` probes printed, if they have any. */
  readonly text?: string;
  readonly diagnostics: readonly Diagnostic[];
  /** What was run and how it ended, as `renderReport` takes it. */
  readonly runs: readonly RunDescription[];
}

/** Gathers the diagnostics of one operation. */
export class OperationLog {
  readonly all: Diagnostic[] = [];

  constructor(private readonly listener?: OperationOptions["onDiagnostic"]) {}

  add(diagnostics: readonly Diagnostic[]): void {
    for (const each of diagnostics) {
      this.all.push(each);
      this.listener?.(each);
    }
  }

  /** Writes what probes have printed. A failure is a diagnostic, so that the report is not lost with it. */
  write(descriptor: number, content: Content): boolean {
    try {
      write(descriptor, content);
      return true;
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      this.add(error.diagnostics);
      return false;
    }
  }

  warn(message: string, hint?: string): void {
    this.add([diagnostic("warning", message, hint)]);
  }
}
