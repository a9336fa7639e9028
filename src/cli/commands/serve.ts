// whamm serve
import { dirname, extname, relative } from "node:path";
import { fail, UsageError } from "../../diagnostics/diagnostic.js";
import { STDERR, STDOUT, write } from "../../files/descriptors.js";
import { statOf } from "../../files/input-file.js";
import { placeOf, startOf } from "../../files/output-checks.js";
import type { AttachedFindings, AttachOptions } from "../../operations/attach/attachment.js";
import { serve, type ServeOptions } from "../../operations/serve.js";
import { ATTACH_OPTIONS, readAttachArguments, showFindings } from "../attaching.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { FILES, FLAG, ONE } from "../options/option-kinds.js";
import { ECHO_MS } from "../signals.js";

/** How long the wait for a busy page lasts before the user is told of it. */
const NOTICE_MS = 2500;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const ADDRESS = /^(https?:\/\/|(localhost|127\.0\.0\.1):\d)/i;
/** How a page or a JSON file starts if it is a report of ours. */
const OWN_REPORT = /^\{"version":\d+,"\w+":|<title>whamm|name="generator" content="whamm-ts"/;

const OPTIONS = {
  ...ATTACH_OPTIONS,
  files: { ...FILES, describe: "Scripts, and a folder or a server's URL" },
  port: { ...ONE, describe: "By default any that is free" },
  "no-isolation": { ...FLAG, describe: "Serves a folder without the headers for cross-origin isolation" },
} as const;

type Options = Arguments<typeof OPTIONS>;

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new UsageError(
    `--port takes a port, not \`${text}\``,
    "the address is always 127.0.0.1; port 0 is any that is free",
  );
}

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
  if (statOf(text)) return text;
  const address = /^https?:/i.test(text) ? text : `http://${text}`;
  return URL.canParse(address)
    ? new URL(address)
    : fail(`${text} is no URL`, "pass one like http://localhost:5173");
}

/** The report's own path, if a page or other file of the served site is there. */
function siteFilesAt(path: string | undefined, target: string | URL): string[] {
  if (path === undefined || target instanceof URL || !/^\.(x?html?|json|css)$/i.test(extname(path)))
    return [];
  const isServed = !relative(placeOf(target), placeOf(path)).startsWith("..");
  return isServed && !OWN_REPORT.test(startOf(path, 1024).toString()) ? [path] : [];
}

/** Serves until a signal, and then waits for the pages. A second signal ends that wait, and a later one the process. */
async function serveUntilSignal(
  options: AttachOptions & Pick<ServeOptions, "target" | "port" | "isolates">,
): Promise<AttachedFindings> {
  const [ending, patience] = [new AbortController(), new AbortController()];
  let [firstAt, notice]: [number?, NodeJS.Timeout?] = [];
  const tellOfWait = (): void =>
    write(STDERR, "waiting for a page or worker that is busy; Ctrl-C reports without it\n");
  function onSignal(): void {
    notice ??= setTimeout(tellOfWait, NOTICE_MS);
    (Date.now() - (firstAt ??= Date.now()) > ECHO_MS ? patience : ending).abort();
  }
  const onListen: ServeOptions["onListen"] = ({ url, reportUrl }) => {
    for (const signal of SIGNALS) process.on(signal, onSignal);
    write(STDOUT, `${url}\n`);
    write(STDERR, `Ctrl-C writes the report; until then the report is at ${reportUrl}\n`);
  };
  try {
    return await serve({ ...options, signal: ending.signal, stopWaiting: patience.signal, onListen });
  } finally {
    clearTimeout(notice);
    setTimeout(() => SIGNALS.forEach((signal) => process.off(signal, onSignal)), ECHO_MS);
  }
}

async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const { files = [] } = argv;
  const chosen = chooseTarget(files);
  const target = parseTarget(chosen);
  const port = parsePort(argv.port ?? "0");
  const scripts = files.filter((file) => file !== chosen);
  const { options, report } = readAttachArguments(
    { ...argv, files: scripts },
    words,
    siteFilesAt(argv.report, target),
  );
  const findings = await serveUntilSignal({ ...options, target, port, isolates: !argv["no-isolation"] });
  return showFindings(report, findings);
}

export default defineCommand(OPTIONS, handler, "Ctrl-C ends the server, and writes the report.");
