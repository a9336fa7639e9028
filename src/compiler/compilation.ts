// The stages ahead of Binaryen: from what the user hands over to a checked program and scanned modules.
import { DiagnosticLog, fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { withDebugFile } from "../symbols/debug-file.js";
import { readSourceLines } from "../symbols/lines/index.js";
import type { Application } from "./events/place.js";
import { loadLibraries } from "./link/libraries.js";
import { MatchTimeCalls } from "./link/match-time.js";
import type { StageClock } from "./stage-clock.js";
import { planLink, type LinkOptions, type LinkPlan } from "./link/plan.js";
import type { InstrumentOptions } from "./options.js";
import { sourcesOf } from "./built-in-probes.js";
import { HOST_EXPORT } from "../state/exports.js";
import { checkScripts } from "./script/check/index.js";
import { mentionsOf } from "./script/mentions.js";
import type { Program } from "./script/program.js";
import { bindSourceProbes } from "./script/source/bind.js";
import { warnOfSymbolNames } from "./script/source/symbol-names.js";
import { usageOf, type Usage } from "./script/usage.js";
import { scanModule, toBinary, type ScannedModule } from "../wasm/input.js";

export interface Compilation {
  readonly app: ScannedModule;
  /** What bound variables read of it. */
  readonly application: Application;
  readonly program: Program;
  readonly usage: Usage;
  readonly plan: LinkPlan;
  readonly calls: MatchTimeCalls;
  readonly merges: boolean;
  readonly log: DiagnosticLog;
  /** The part of the log that holds for any application. */
  readonly scriptWarnings: readonly Diagnostic[];
}

function describe(
  app: ScannedModule,
  program: Program,
  { sourceMap, debugFile }: InstrumentOptions,
): Application & { readonly mentioned: ReadonlySet<string> } {
  const module = withDebugFile(app.module, debugFile);
  const exportedFunctions = new Set(
    module.exports.filter(({ kind }) => kind === "function").map(({ index }) => index),
  );
  let lines: { value: Application["lines"] } | undefined;
  return {
    module,
    exportedFunctions,
    functions: app.functions,
    parameters: program.parameters,
    mentioned: mentionsOf(program),
    get lines() {
      return (lines ??= { value: readSourceLines(module, sourceMap) }).value;
    },
  };
}

const isOneOfMany = ({ attached, inComponent }: LinkOptions): boolean =>
  attached === true || inComponent !== undefined;

function warnOfLimits({ usage, plan, log }: Compilation, reportAt?: string): void {
  if (usage.builtins.has("now") && !plan.usesWasi) {
    log.warn(
      "`now()` gives 0 in a module that is no WASI command, unless its host supplies a clock",
      "`instantiate` and `watchImports` of whamm-ts/host do, and so do `whamm run` and `whamm exec`",
    );
  }
  if (reportAt !== undefined && !plan.isCommand) {
    log.warn(
      "a module that imports more than WASI prints no report",
      "read the report with `readReport` from whamm-ts/host",
    );
  }
}

export async function prepare(options: InstrumentOptions, clock: StageClock): Promise<Compilation> {
  const log = new DiagnosticLog();
  const libraries = await loadLibraries(options.libs);
  const checked = clock.time("check", () =>
    checkScripts(sourcesOf(options), { libraries, parameters: options.parameters ?? {}, log }),
  );
  const scriptWarnings = log.all;

  const label = options.appName ?? "the application";
  if (typeof options.app !== "string" && !(options.app instanceof Uint8Array))
    fail("no application was given", "pass a `Uint8Array` or text as `app`");
  const bytes = await toBinary(options.app, label);
  const app = clock.time("scan", () => scanModule(bytes, label));
  if (app.module.exports.some(({ name }) => name === HOST_EXPORT.snapshot)) {
    fail(`${label} is already instrumented`, "instrument the original, with all the scripts at once");
  }
  const application = describe(app, checked, options);
  const program = clock.time("match", () =>
    bindSourceProbes(checked, application, log, isOneOfMany(options)),
  );
  warnOfSymbolNames(checked, application, log);
  const usage = usageOf(program);
  const compilation: Compilation = {
    app,
    application,
    program,
    usage,
    plan: planLink(app, program, usage, libraries, options),
    calls: new MatchTimeCalls(libraries),
    merges: options.optimize !== false,
    log,
    scriptWarnings,
  };
  warnOfLimits(compilation, options.reportAt);
  return compilation;
}
