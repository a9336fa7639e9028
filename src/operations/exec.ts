// The operation behind `whamm exec`.
import { basename } from "node:path";
import type { Listening } from "../attach/http/loopback.js";
import { Command, type CommandEnding, type CommandOptions } from "../attach/node/command.js";
import { Mailbox } from "../attach/node/mailbox.js";
import { awaitStragglers } from "../attach/node/stragglers.js";
import { writeRunners } from "../attach/node/runners.js";
import { TEST_RUNNER } from "../attach/files.js";
import { diagnostic, UsageError } from "../diagnostics/diagnostic.js";
import { statOf } from "../files/input-file.js";
import { reasonOf, writing } from "../files/system-error.js";
import { attach, type AttachedFindings, type Attachment, type AttachOptions } from "./attach/attachment.js";
import { liveRendering, type LiveOptions } from "./description.js";
import { TIMEOUT_STATUS } from "./stopping.js";
import { withStreams, type CapturedOutput, type Descriptors, type StreamOptions } from "./streams.js";
import { collectResults, leaveOptions, withTests, type TestResults } from "./test-runner.js";

const WHY_NONE =
  "the program may use a native addon in its place, load it only on other input, or run it in another runtime than " +
  "Node, Bun or Deno; a program that clears the environment hides its children, and so does `node --permission`; for a web page use `whamm serve`";

export interface ExecOptions
  extends
    AttachOptions,
    LiveOptions,
    StreamOptions,
    Pick<CommandOptions, "env" | "cwd" | "descriptors" | "timeout"> {
  /** The program and its arguments. No shell reads them. */
  readonly command: readonly string[];
  /** Called as the command starts, with a function that sends it a signal. */
  readonly onStart?: (kill: (signal: NodeJS.Signals) => void) => void;
}

export interface ExecResult extends AttachedFindings, CapturedOutput {
  /** As a shell would have it. */
  readonly status: number;
  /** False if the command could not be started. A diagnostic says why. */
  readonly hasStarted: boolean;
}

async function listen(
  options: ExecOptions,
  { session, description }: Attachment,
  mailbox: Mailbox,
): Promise<Listening> {
  const { listenLive } = await import("../attach/live/server.js");
  const { sessionSource } = await import("../attach/live/session-source.js");
  const source = sessionSource(await session(), {
    collect: () => mailbox.collect(),
    announce: (epoch) => mailbox.announce(epoch),
  });
  return listenLive(options.listen!, source, await liveRendering(options, description));
}

async function supervise(
  options: ExecOptions,
  streams: Descriptors,
  attachment: Attachment,
): Promise<CommandEnding & { readonly tests: TestResults }> {
  const modes = { isLive: options.listen !== undefined, isRecording: options.record !== undefined };
  const mailbox = new Mailbox(modes, streams.slice(1));
  let [server, command]: [Listening?, Command?] = [];
  try {
    if (options.listen !== undefined) server = await listen(options, attachment, mailbox);
    if (server) options.onListen?.(server.url);
    const { folder } = mailbox.places;
    writing(folder, () => writeRunners(folder, TEST_RUNNER));
    leaveOptions(folder, options);
    command = new Command({ ...options, words: options.command, streams }, mailbox);
    options.onStart?.(command.kill.bind(command));
    const session = await attachment.session();
    mailbox.deliverTo((message) => session.receive(message, true));
    const ending = await command.ending;
    attachment.description.status = ending.hasTimedOut ? TIMEOUT_STATUS : ending.status;
    await awaitStragglers(session, mailbox, command);
    return { ...ending, tests: collectResults(folder) };
  } finally {
    await server?.close();
    command?.close();
    mailbox.close();
    attachment.close();
  }
}

/** The program and its first argument, if that is a plain name or path. The others may be secrets. */
const titleOf = ([program, first = ""]: readonly string[]): string =>
  /^\w[\w./-]*$/.test(first) ? `${basename(program)} ${first}` : basename(program);

/** Runs a command with probes in every module that its processes instantiate, and gives their summed report. */
export async function exec(options: ExecOptions): Promise<ExecResult> {
  const program = Array.isArray(options.command) ? options.command[0] : undefined;
  if (!program) throw new UsageError("no command is given", 'pass its words, as in ["node", "app.js"]');
  if (options.cwd !== undefined && !statOf(options.cwd)?.isDirectory())
    throw new UsageError(`\`cwd\` is not a folder: ${options.cwd}`);
  return withStreams(options, async (streams) => {
    const attachment = await attach(titleOf(options.command), options, streams.slice(1));
    const { log } = attachment;
    const { status, hasTimedOut, error, tests } = await supervise(options, streams, attachment);
    if (error) {
      const hint = /\.[cm]?[jt]s$/.test(program) ? `write \`-- node ${program}\`` : undefined;
      log.add([diagnostic("error", `cannot run ${program}: ${reasonOf(error)}`, hint)]);
      const nothing = { hasReport: false, rows: [], modules: [], recordings: [], runs: [] };
      return { ...nothing, status, hasStarted: false, diagnostics: log.all };
    }
    if (hasTimedOut) log.warn(`the command was ended at the time limit of ${options.timeout} s`);
    for (const name of tests.lost)
      log.warn(`the report lacks ${name}, which ended before it could give its own`);
    const findings = await withTests(
      await attachment.conclude(tests.results.length > 0 ? undefined : WHY_NONE),
      tests,
      log,
    );
    return { ...findings, status: attachment.description.status!, hasStarted: true };
  });
}
