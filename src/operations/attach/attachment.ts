// What `exec` and `serve` share: from their options to a session, and from that to its findings.
import { Builder } from "../../attach/session/builder.js";
import type { Session } from "../../attach/session/session.js";
import { onlyMatcher } from "../../compiler/events/glob.js";
import type { ReportVariable } from "../../compiler/options.js";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { readInput } from "../../files/input-file.js";
import { describeRun, type Description, type LiveOptions } from "../description.js";
import { compilerOptions } from "../inputs.js";
import { OperationLog, type Findings, type OperationOptions, type ProbeOptions } from "../options.js";
import { TrapLog } from "./trap-log.js";
import { explainNoReport, warningsOf } from "./warnings.js";

export interface AttachOptions extends ProbeOptions, OperationOptions, Pick<LiveOptions, "rendering"> {
  /** Records each instance in this folder. */
  readonly record?: string;
  /** Called once the scripts are checked, ahead of all else. What it throws ends the operation. */
  readonly onReady?: (ready: { readonly reportVariables: readonly ReportVariable[] }) => void | Promise<void>;
}

export interface AttachedFindings extends Findings {
  readonly recordings: readonly { readonly path: string; readonly size: number }[];
}

export interface Attachment {
  readonly log: OperationLog;
  /** Whether there are probes on `wasm:end` or `wasm:report`. */
  readonly hasEnding: boolean;
  readonly description: Description;
  /** Always the same one. Its code is loaded only now, so that a program can be starting meanwhile. */
  session(): Promise<Session>;
  /** Ends the compiler's process. */
  close(): void;
  /** `whyNone` is the hint if no module was seen. Without it, that is no surprise. */
  conclude(whyNone?: string): Promise<AttachedFindings>;
}

/** What the probes print goes to the descriptors `stdout` and `stderr`. */
export async function attach(
  program: string,
  options: AttachOptions,
  [stdout, stderr]: readonly number[],
): Promise<Attachment> {
  const { only, debugPath, gluePath, sourceRoots, record } = options;
  const log = new OperationLog(options.onDiagnostic);
  const probing = compilerOptions(options);
  const hasScript = probing.script!.length > 0;
  if (!hasScript && record === undefined)
    throw new UsageError("no script is given", "pass a script, -e TEXT or -p NAME");
  if (debugPath !== undefined && !only)
    throw new UsageError("--debug-file describes one module", "name that with --only");
  for (const path of [debugPath, gluePath]) if (path !== undefined) readInput(path);
  const isChosen = onlyMatcher(only);

  const builder = new Builder(options.cache !== false, (name, size) => options.onInstrument?.(name, size));
  const { hasEnding, reportVariables, diagnostics } = await builder.check(probing);
  log.add(diagnostics);
  options.signal?.throwIfAborted();
  await options.onReady?.({ reportVariables });
  const traps = new TrapLog(log);
  const recordings =
    record === undefined ? undefined : (await import("./recording-folder.js")).openRecordings(record, log);
  const job = {
    probing,
    hasEnding,
    isRecorded: recordings !== undefined,
    probesGeneratedModules: only !== undefined,
  };
  let opened: Session | undefined;
  async function openSession(): Promise<Session> {
    const { Catalog, Session } = await import("../../attach/session/session.js");
    const catalog = new Catalog(builder, job, { isChosen, debugFile: debugPath, gluePath, sourceRoots });
    return (opened ??= new Session(
      catalog,
      {
        warn: (warning) => log.add([warning]),
        trap: (notice) => traps.add(notice, catalog),
        print: (stream, bytes) => void log.write(stream === 1 ? stdout : stderr, bytes),
      },
      recordings,
    ));
  }

  const description = describeRun(program, options, log);

  async function conclude(whyNone?: string): Promise<AttachedFindings> {
    const session = await openSession();
    const { report, threads } = session;
    await traps.close();
    log.add(warningsOf(session.probed, diagnostics));
    for (const loss of session.losses) log.warn(loss);
    const files = recordings?.close(
      (thread, module) => threads.get(thread)?.running.includes(module) === false,
    );
    if (report.modules.length === 0 && whyNone !== undefined) explainNoReport(session, whyNone, log);
    const hasReport = hasScript && report.modules.length > 0;
    return { ...report, hasReport, recordings: files ?? [], diagnostics: log.all, runs: [description] };
  }
  return { session: openSession, log, hasEnding, description, conclude, close: () => builder.close() };
}
