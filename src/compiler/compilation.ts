// The stages ahead of Binaryen: from what the user hands over to a checked program and scanned modules.
import { DiagnosticLog, fail, type Source } from "../diagnostics/diagnostic.js";
import { loadLibraries, type Library } from "./link/libraries.js";
import { planLink, type LinkPlan } from "./link/plan.js";
import type { InstrumentOptions } from "./options.js";
import { HOST_EXPORT } from "../image/exports.js";
import { checkScripts } from "./script/check/index.js";
import type { Program } from "./script/program.js";
import { usageOf, type Usage } from "./script/usage.js";
import { scanModule, toBinary, type ScannedModule } from "../wasm/input.js";
import { normaliseText } from "../wasm/text-encoding.js";

export interface Compilation {
  readonly options: InstrumentOptions;
  readonly app: ScannedModule;
  readonly libraries: ReadonlyMap<string, Library>;
  readonly program: Program;
  readonly usage: Usage;
  readonly plan: LinkPlan;
  readonly log: DiagnosticLog;
  readonly clock: StageClock;
}

export class StageClock {
  readonly timings: Record<string, number> = {};

  time<T>(stage: string, action: () => T): T {
    // The global `performance` takes milliseconds to load.
    const start = process.hrtime.bigint();
    const result = action();
    this.timings[stage] = (this.timings[stage] ?? 0) + Number(process.hrtime.bigint() - start) / 1e6;
    return result;
  }
}

export function sourcesOf(script: InstrumentOptions["script"]): Source[] {
  const sources = typeof script === "string" ? [{ name: "script", text: script }] : script;
  if (!Array.isArray(sources)) fail("no script was given", "pass its text as `script`");
  return sources.map(({ name, text }: Source) => ({ name, text: normaliseText(text) }));
}

function warnOfLimits({ usage, plan, options, log }: Compilation): void {
  if (usage.builtins.has("now") && !plan.usesWasi) {
    log.warn(
      "`now()` gives 0 in a module that is no WASI command",
      "run it with `whamm run`, or declare a clock that the host supplies",
    );
  }
  if (options.reportAt !== undefined && !plan.isCommand) {
    log.warn(
      "a module that imports more than WASI prints no report",
      "read the report with `readReport` from whamm-ts/host",
    );
  }
}

export async function prepare(options: InstrumentOptions): Promise<Compilation> {
  const [log, clock] = [new DiagnosticLog(), new StageClock()];
  const libraries = await loadLibraries(options.libs);
  const program = clock.time("check", () =>
    checkScripts(sourcesOf(options.script), { libraries, parameters: options.parameters ?? {}, log }),
  );

  const label = options.appName ?? "the application";
  if (typeof options.app !== "string" && !(options.app instanceof Uint8Array))
    fail("no application was given", "pass a `Uint8Array` or text as `app`");
  const bytes = await toBinary(options.app, label);
  const app = clock.time("scan", () => scanModule(bytes, label));
  if (app.module.exports.some(({ name }) => name === HOST_EXPORT.snapshot)) {
    fail(`${label} is already instrumented`, "instrument the original, with all the scripts at once");
  }
  const usage = usageOf(program);
  const plan = planLink(app.module, program, usage, libraries, options);
  const compilation = { options, app, libraries, program, usage, plan, log, clock };
  warnOfLimits(compilation);
  return compilation;
}
