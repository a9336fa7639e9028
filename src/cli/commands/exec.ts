// whamm exec
import type { Argv } from "yargs";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { exec, type ExecOptions } from "../../operations/exec.js";
import { listRecordings, readAttachArguments, type AttachArguments } from "../attaching.js";
import { defineCommand } from "../option-parser.js";
import { ATTACH_OPTIONS } from "../options/attach-options.js";
import { COVERAGE_GATE_OPTIONS } from "../options/coverage-gate.js";
import { inputOptions } from "../options/inputs.js";
import { REPORT_OPTIONS } from "../options/report-options.js";
import { supervision, SUPERVISION_OPTIONS } from "../options/supervision.js";
import { inheritedDescriptors } from "../terminal/descriptors.js";
import { forwardSignals } from "../terminal/signals.js";
import { announceReport } from "../terminal/streams.js";

type Options = AttachArguments & { readonly listen?: string; readonly timeout?: string };

const options = (yargs: Argv): Argv<Options> =>
  inputOptions(yargs)
    .positional("files", { type: "string", array: true, describe: "Scripts" })
    .hide("app")
    .options({ ...ATTACH_OPTIONS, ...REPORT_OPTIONS, ...COVERAGE_GATE_OPTIONS, ...SUPERVISION_OPTIONS })
    .epilogue("The words after -- are the command: whamm exec -p profile -- node app.js");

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
  const { listen, timeout } = supervision({ listen: argv.listen, timeout: argv.timeout });
  const descriptors = inheritedDescriptors();
  const { options, report } = readAttachArguments(
    argv,
    words.slice(0, words.indexOf("--")),
    filesNamedIn(command),
  );
  let [release, kill]: [(() => void)?, ((signal: NodeJS.Signals) => void)?] = [];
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
      release = forwardSignals((signal) => kill?.(signal));
    },
    onStart(send) {
      kill = send;
      // This process is idle while Node starts, so the code for the report costs no time now.
      void import("../reporting.js");
    },
  };
  const result = await exec(given).finally(() => release?.());
  if (!result.hasStarted) return result.status;
  const status = await report.show(result);
  listRecordings(result);
  return result.status || status;
}

export default defineCommand(options, handler);
