// whamm exec
import type { Argv } from "yargs";
import type { Listening } from "../../attach/http/loopback.js";
import { Command, type CommandEnding, type CommandOptions } from "../../attach/node/command.js";
import { Mailbox } from "../../attach/node/mailbox.js";
import { awaitStragglers } from "../../attach/node/stragglers.js";
import { diagnostic } from "../../diagnostics/diagnostic.js";
import { attach, type Attachment, type AttachOptions } from "../attaching.js";
import { reasonOf } from "../files/system-error.js";
import { ATTACH_OPTIONS } from "../options/attach-options.js";
import { inputOptions } from "../options/inputs.js";
import { REPORT_OPTIONS } from "../options/report-options.js";
import { UsageError } from "../options/usage-error.js";
import { supervision, SUPERVISION_OPTIONS } from "../options/supervision.js";
import { inheritedDescriptors } from "../terminal/descriptors.js";
import { forwardingSignals } from "../terminal/signals.js";
import { showDiagnostics, STDERR, warn, write } from "../terminal/streams.js";

const TIMEOUT_STATUS = 124;
const WHY_NONE =
  "the program may use a native addon in its place, load it only on other input, or run it in another runtime than " +
  "Node; a program that clears the environment hides its children, and so does `node --permission`; for a web page use `whamm serve`";

type Options = AttachOptions & {
  readonly listen?: string;
  readonly timeout?: string;
  readonly "--"?: unknown[];
};

export const options = (yargs: Argv): Argv<Options> =>
  inputOptions(yargs)
    .positional("files", { type: "string", array: true, describe: "Scripts" })
    .hide("app")
    .options({
      ...ATTACH_OPTIONS,
      ...REPORT_OPTIONS,
      ...SUPERVISION_OPTIONS,
    })
    .epilogue("The words after -- are the command: whamm exec -p profile -- node app.js");

async function listen(
  port: number,
  { session, rendering }: Attachment,
  mailbox: () => Mailbox | undefined,
): Promise<Listening> {
  const { listenLive } = await import("../../attach/live/server.js");
  const { sessionSource } = await import("../../attach/live/session-source.js");
  const source = sessionSource(session, {
    collect: () => mailbox()?.collect(),
    announce: (epoch) => mailbox()?.announce(epoch),
  });
  const server = await listenLive(port, source, await rendering());
  write(STDERR, `the report is at ${server.url}\n`);
  return server;
}

async function supervise(
  options: CommandOptions,
  attachment: Attachment,
  port: number | undefined,
  onStart: (command: Command) => void,
): Promise<CommandEnding> {
  const { session } = attachment;
  const modes = { isLive: port !== undefined, isRecording: session.recordings !== undefined };
  let [server, mailbox, command]: [Listening?, Mailbox?, Command?] = [];
  try {
    if (port !== undefined) server = await listen(port, attachment, () => mailbox);
    mailbox = new Mailbox((message) => session.receive(message, true), modes);
    command = new Command(options, mailbox);
    onStart(command);
    // This process is idle while Node starts, so the code for the report costs no time now.
    void import("../reporting.js");
    const ending = await command.ending;
    await awaitStragglers(session, mailbox, command);
    return ending;
  } finally {
    server?.close();
    command?.close();
    mailbox?.close();
    await attachment.close();
  }
}

export async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const command = words.includes("--") ? words.slice(words.indexOf("--") + 1) : [];
  if (!command[0]) {
    const example = argv.files?.length ? argv.files.join(" ") : "node app.js";
    throw new UsageError(
      "no command is given",
      `it goes after --, as in \`whamm exec -p profile -- ${example}\``,
    );
  }
  const { port, timeout } = supervision({ listen: argv.listen, timeout: argv.timeout });
  const descriptors = inheritedDescriptors();
  const attachment = await attach(argv, words.slice(0, words.indexOf("--")));
  let running: Command | undefined;
  const { status, hasTimedOut, error } = await forwardingSignals(
    (signal) => running?.kill(signal),
    () =>
      supervise({ words: command, descriptors, timeout }, attachment, port, (started) => (running = started)),
  );
  if (error) {
    const hint = /\.[cm]?[jt]s$/.test(command[0]) ? `write \`-- node ${command[0]}\`` : undefined;
    showDiagnostics([diagnostic("error", `cannot run ${command[0]}: ${reasonOf(error)}`, hint)]);
    return status;
  }
  if (hasTimedOut) warn(`the command was ended at the time limit of ${timeout} s`);
  const isShown = await attachment.conclude(WHY_NONE);
  return hasTimedOut ? TIMEOUT_STATUS : status || Number(!isShown);
}
