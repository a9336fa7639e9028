// JavaScript ignores a misspelt option in silence.
import { diagnostic, type Diagnostic } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { InstrumentOptions, MonitorOptions } from "./options.js";

type Names<Options> = Readonly<Record<keyof Options, true>>;

export const MONITOR_OPTIONS: Names<MonitorOptions> = {
  script: true,
  probes: true,
  libs: true,
  importNames: true,
  linkStrategy: true,
  report: true,
  parameters: true,
  bodies: true,
  predicates: true,
};

export const INSTRUMENT_OPTIONS: Names<InstrumentOptions> = {
  ...MONITOR_OPTIONS,
  app: true,
  appName: true,
  reportAt: true,
  optimize: true,
  fastCounts: true,
  exceptions: true,
  sourceMap: true,
  debugFile: true,
  outputMapUrl: true,
  tracksPositions: true,
  marksInstructions: true,
  checksOutput: true,
  batchSize: true,
  only: true,
  debugFiles: true,
  singleMemory: true,
  jsonExports: true,
  wasi: true,
  wasiModule: true,
  attached: true,
  dryRun: true,
  onProgress: true,
};

export function unknownOptions(given: object, known: object): Diagnostic[] {
  return Object.keys(given)
    .filter((name) => !Object.hasOwn(known, name))
    .map((name) =>
      diagnostic(
        "warning",
        `there is no option \`${name}\`, so it is ignored`,
        didYouMean(name, Object.keys(known)) ?? "docs/api.md lists the options",
      ),
    );
}
