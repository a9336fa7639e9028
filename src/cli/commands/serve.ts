// whamm serve
import { once } from "node:events";
import { realpathSync } from "node:fs";
import { dirname } from "node:path";
import type { Argv } from "yargs";
import { serve, type Serving } from "../../attach/serve/server.js";
import { fail, UsageError } from "../../diagnostics/diagnostic.js";
import { STDERR, STDOUT, write } from "../../files/descriptors.js";
import { statOf } from "../../files/input-file.js";
import { ECHO_MS } from "../signals.js";
import { attach, type AttachOptions } from "../attaching.js";
import { ATTACH_OPTIONS, parsePort } from "../options/attach-options.js";
import { inputOptions } from "../options/inputs.js";
import { FLAG, ONE } from "../options/option-kinds.js";
import { REPORT_OPTIONS } from "../options/report-options.js";
import { warn } from "../terminal/streams.js";

/** How long a page or worker that is busy has to send its last snapshot, and when the user is told of the wait. */
const [PARTING_MS, NOTICE_MS] = [10_000, 2500];
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const ADDRESS = /^(https?:\/\/|(localhost|127\.0\.0\.1):\d)/i;
const WHY_NONE =
  "open the address that this command printed, and not the development server's own; frames of other sites get no hook";

type Options = AttachOptions & { readonly port?: string; readonly "no-isolation"?: boolean };

export const options = (yargs: Argv): Argv<Options> =>
  inputOptions(yargs)
    .positional("files", { type: "string", array: true, describe: "Scripts, and a folder or a server's URL" })
    .hide("app")
    .options({
      ...ATTACH_OPTIONS,
      ...REPORT_OPTIONS,
      port: { ...ONE, describe: "By default any that is free" },
      "no-isolation": { ...FLAG, describe: "Serves a folder without the headers for cross-origin isolation" },
    })
    .epilogue("Ctrl-C ends the server, and writes the report.");

function chooseTarget(files: readonly string[]): string {
  const targets = files.filter((file) => statOf(file)?.isDirectory() ?? ADDRESS.test(file));
  if (targets.length === 1) return targets[0];
  if (targets.length > 1)
    throw new UsageError(`${targets[0]} and ${targets[1]} cannot both be served`, "pass one");
  const page = files.find((file) => /\.html?$/i.test(file));
  if (page) throw new UsageError(`${page} is a file`, `pass its folder: ${dirname(page)}`);
  const missing = files.find((file) => !statOf(file));
  if (missing)
    fail(`${missing} is neither a folder nor a URL`, "pass a folder, or one like http://localhost:5173");
  throw new UsageError("nothing to serve is given", "pass a folder, or the URL of a development server");
}

function parseTarget(text: string): string | URL {
  if (statOf(text)) return realpathSync(text);
  const address = /^https?:/i.test(text) ? text : `http://${text}`;
  return URL.canParse(address)
    ? new URL(address)
    : fail(`${text} is no URL`, "pass one like http://localhost:5173");
}

/** Serves until a signal, and then waits for the pages. A second signal ends that wait, and a later one the process. */
async function serveUntilSignal(server: Serving): Promise<void> {
  const [ending, patience] = [new AbortController(), new AbortController()];
  let firstAt: number | undefined;
  const onSignal = (): void => (Date.now() - (firstAt ??= Date.now()) > ECHO_MS ? patience : ending).abort();
  for (const signal of SIGNALS) process.on(signal, onSignal);
  write(STDOUT, `${server.url}\n`);
  write(STDERR, `Ctrl-C writes the report; until then the report is at ${server.reportUrl}\n`);
  await once(ending.signal, "abort");

  const timers = [
    setTimeout(
      () => write(STDERR, "waiting for a page or worker that is busy; Ctrl-C reports without it\n"),
      NOTICE_MS,
    ),
    setTimeout(() => patience.abort(), PARTING_MS),
  ];
  await server.collectLast(patience.signal);
  timers.forEach(clearTimeout);
  setTimeout(() => SIGNALS.forEach((signal) => process.off(signal, onSignal)), ECHO_MS);
}

export async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const { files = [] } = argv;
  const chosen = chooseTarget(files);
  const target = parseTarget(chosen);
  const port = parsePort(argv.port ?? "0", "--port");
  const attachment = await attach({ ...argv, files: files.filter((file) => file !== chosen) }, words);
  const { session } = attachment;
  const isolates = !argv["no-isolation"];
  const server = await serve(session, { port, target, isolates, rendering: await attachment.rendering() });
  await serveUntilSignal(server);
  server.close();
  await attachment.close();
  if (attachment.hasEnding && [...session.threads.values()].some(({ hasEnded }) => !hasEnded))
    warn(
      "`wasm:end` and `wasm:report` have not run in every page",
      "they run as a page closes: close it first",
    );
  return Number(!(await attachment.conclude(WHY_NONE)));
}
