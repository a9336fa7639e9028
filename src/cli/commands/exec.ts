// whamm exec
import { UsageError } from "../../diagnostics/diagnostic.js";
import { exec, type ExecOptions } from "../../operations/exec.js";
import { ATTACH_OPTIONS, readAttachArguments, showFindings } from "../attaching.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { FILES } from "../options/option-kinds.js";
import { supervision, SUPERVISION_OPTIONS } from "../options/supervision.js";
import { inheritedDescriptors } from "../terminal/descriptors.js";
import { SignalForwarder } from "../terminal/signals.js";
import { announceReport } from "../terminal/streams.js";

const OPTIONS = {
  ...ATTACH_OPTIONS,
  files: { ...FILES, describe: "Scripts" },
  ...SUPERVISION_OPTIONS,
} as const;

type Options = Arguments<typeof OPTIONS>;

/** The words of a command, also those after `=` and those inside the script of `sh -c`. */
const filesNamedIn = (command: readonly string[]): string[] =>
  command.flatMap((word) => [word, ...word.split(/[\s=;&|<>"']+/)]);

async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const command = words.includes("--") ? words.slice(words.indexOf("--") + 1) : [];
  if (!command[0]) {
    const example = argv.files?.length ? argv.files.join(" ") : "node app.js";
    throw new UsageError(
      "no command is given",
      `it goes after --, as in \`whamm exec -p profile -- ${example}\``,
    );
  }
  const { listen, timeout } = supervision(argv);
  const descriptors = inheritedDescriptors();
  const { options, report } = readAttachArguments(
    argv,
    words.slice(0, words.indexOf("--")),
    filesNamedIn(command),
  );
  let signals: SignalForwarder | undefined;
  const given: ExecOptions = {
    ...options,
    command,
    descriptors,
    timeout,
    stdio: "inherit",
    listen,
    onListen: announceReport,
    async onReady(ready) {
      await options.onReady?.(ready);
      signals = new SignalForwarder();
    },
    onStart(send) {
      signals!.forwardTo(send);
      // This process is idle while Node starts, so the code for the report costs no time now.
      void import("../reporting.js");
    },
  };
  const result = await exec(given).finally(() => signals?.close());
  if (!result.hasStarted) return result.status;
  const status = await showFindings(report, result);
  return result.status || status;
}

export default defineCommand(
  OPTIONS,
  handler,
  "The words after -- are the command: whamm exec -p profile -- node app.js",
);
