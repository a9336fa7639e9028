// What `exec` and `serve` share: from their options to a session, and from that to the report.
import { Builder, type Progress } from "../attach/session/builder.js";
import { Catalog, type SeenModule } from "../attach/session/catalog.js";
import { Session } from "../attach/session/session.js";
import { globMatcher } from "../compiler/events/glob.js";
import { UsageError, type Diagnostic } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { STDERR, write } from "../files/descriptors.js";
import { readInput } from "../files/input-file.js";
import { entryOf } from "../image/grouping.js";
import { compilerOptions } from "../operations/inputs.js";
import type { RenderOptions } from "../report/render.js";
import { FinalReport } from "./final-report.js";
import { readInputs, type InputOptions } from "./options/inputs.js";
import type { ReportOptions } from "./options/report-options.js";
import { probeOptions } from "./options/script-options.js";
import { progressBar } from "./terminal/progress.js";
import { showDiagnostics, succeeds, warn } from "./terminal/streams.js";
import { TrapLog } from "./terminal/trap-log.js";

/** Where no bar can be drawn, a line says what takes so long, if a module of this size can be the reason. */
const [SLOW_MS, LARGE_MODULE] = [2000, 100_000];
const NAMES_LISTED = 8;

export type AttachOptions = InputOptions &
  ReportOptions & {
    readonly report?: string;
    readonly record?: string;
    readonly "no-cache"?: boolean;
    readonly "--"?: unknown[];
  };

export interface Attachment {
  readonly session: Session;
  readonly hasEnding: boolean;
  /** For the live page. */
  rendering(): Promise<RenderOptions>;
  /** Ends the session, and writes the report. `whyNone` is the hint if no module was seen. False if that fails. */
  conclude(whyNone: string): Promise<boolean>;
  close(): Promise<void>;
}

function showProgress(name: string, size: number): Progress | undefined {
  const bar = progressBar(`instrumenting ${name}`, size);
  if (bar || size < LARGE_MODULE) return bar;
  const timer = setTimeout(() => write(STDERR, `instrumenting ${printable(name)}\n`), SLOW_MS);
  return { update() {}, clear: () => clearTimeout(timer) };
}

function listed(names: readonly string[]): string {
  const more = names.length - NAMES_LISTED;
  return names.slice(0, NAMES_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** Each once, with the modules that it is true of unless that is all of them. */
function warningsOf(modules: readonly SeenModule[], shown: readonly Diagnostic[]): Diagnostic[] {
  const byText = new Map<string, { warning: Diagnostic; names: string[] }>();
  for (const { name, warnings } of modules) {
    for (const warning of warnings)
      entryOf(byText, JSON.stringify(warning), () => ({ warning, names: [] })).names.push(name);
  }
  for (const warning of shown) byText.delete(JSON.stringify(warning));
  return [...byText.values()].map(({ warning, names }) =>
    names.length === modules.length
      ? warning
      : { ...warning, message: `${listed(names)}: ${warning.message}` },
  );
}

function explainNoReport({ catalog, epoch }: Session, whyNone: string): void {
  const seen = [...catalog.modules.values()];
  const names = listed(seen.map(({ name, script }) => (script ? `${name} (in ${script})` : name)));
  if (seen.length === 0) warn("no WebAssembly module was seen, so there is no report", whyNone);
  else if (!seen.some(({ isChosen }) => isChosen))
    warn("--only matches no module, so there is no report", `seen: ${names}`);
  else if (!seen.some(({ isChosen, isInstantiated }) => isChosen && isInstantiated))
    warn("no module was instantiated, so there is no report", `only compiled: ${names}`);
  else warn(epoch > 0 ? "nothing has run since the reset, so there is no report" : "there is no report");
}

/** The words of a command, also those after `=` and those inside the script of `sh -c`. */
const filesNamedIn = (command: readonly unknown[] = []): string[] =>
  command.map(String).flatMap((word) => [word, ...word.split(/[\s=;&|<>"']+/)]);

export async function attach(argv: AttachOptions, words: readonly string[]): Promise<Attachment> {
  const inputs = readInputs(argv, words, false);
  const { only, "debug-file": debugFile } = argv;
  if (inputs.app)
    throw new UsageError(
      `${inputs.app.path} is a module, and this command finds the modules by itself`,
      "`--only NAME` chooses among them, and `whamm run` runs one",
    );
  const hasScript = inputs.scripts.length > 0;
  if (!hasScript && (argv.record === undefined || argv.report !== undefined || argv.format))
    throw new UsageError("no script is given", "pass a script, -e TEXT or -p NAME");
  if (debugFile !== undefined && !only)
    throw new UsageError("--debug-file describes one module", "name that with --only");
  if (debugFile !== undefined) readInput(debugFile);
  const finalReport = new FinalReport(argv, [...inputs.paths, ...filesNamedIn(argv["--"])]);
  const { settings } = finalReport;
  const isChosen = globMatcher(only?.flatMap((glob) => [glob, ...glob.split("|")]) ?? ["*"]);

  const probing = compilerOptions(probeOptions(inputs, argv));
  const builder = new Builder(!argv["no-cache"], showProgress);
  const { hasEnding, reportVariables, diagnostics } = await builder.check(probing);
  showDiagnostics(diagnostics);
  await finalReport.requireWritable([], reportVariables);
  const traps = new TrapLog();
  const recording = argv.record === undefined ? undefined : await import("./recording-folder.js");
  const recordings = recording?.openRecordings(argv.record!);
  const job = { probing, hasEnding, isRecorded: recordings !== undefined, takesPlumbing: only !== undefined };
  const session = new Session(
    new Catalog(builder, job, { isChosen, debugFile, sourceRoots: settings.sourceRoots }),
    {
      warn: (warning) => showDiagnostics([warning]),
      trap: ({ bytes, debugFiles }, reason) => traps.add(reason, { bytes, ...debugFiles }),
      print: (stream, bytes) => void succeeds(() => write(stream, bytes)),
    },
    recordings,
  );

  async function conclude(whyNone: string): Promise<boolean> {
    const { report } = session;
    await traps.close();
    showDiagnostics(warningsOf(session.probed, diagnostics));
    const isShown = await finalReport.show({
      ...report,
      hasReport: hasScript && report.modules.length > 0,
      diagnostics,
    });
    for (const loss of session.losses) warn(loss);
    recording?.closeRecordings(recordings!, session);
    if (report.modules.length === 0) explainNoReport(session, whyNone);
    return isShown;
  }

  async function rendering(): Promise<RenderOptions> {
    const { sourceFilesUnder } = await import("../files/source-files.js");
    const { read, timeOf } = sourceFilesUnder([...settings.sourceRoots, "."]);
    return { ...settings, readSource: read, sourceTime: timeOf };
  }
  return { session, hasEnding, rendering, conclude, close: () => builder.close() };
}
