// The operation behind `whamm serve`.
import { once } from "node:events";
import { realpathSync } from "node:fs";
import { basename } from "node:path";
import { serve as startServer, type ServerOptions, type Serving } from "../attach/serve/server.js";
import { STDERR, STDOUT } from "../files/descriptors.js";
import { attach, type AttachedFindings, type AttachOptions } from "./attach/attachment.js";
import { liveRendering } from "./description.js";

/** How long a page or worker that is busy has to send its last snapshot. */
const PARTING_MS = 10_000;
const WHY_NONE =
  "open the address that this command printed, and not the development server's own; frames of other sites get no hook";

export interface ServeOptions extends AttachOptions, Omit<ServerOptions, "rendering"> {
  /** Ends the serving. The open pages are then asked for their last work. */
  readonly signal: AbortSignal;
  /** Ends the wait for pages that are busy. */
  readonly stopWaiting: AbortSignal;
  readonly onListen: (addresses: Pick<Serving, "url" | "reportUrl">) => void;
}

/** Serves a site with probes in every module of its pages, and gives their summed report. */
export async function serve(options: ServeOptions): Promise<AttachedFindings> {
  const { port, isolates, signal, stopWaiting } = options;
  const target = options.target instanceof URL ? options.target : realpathSync(options.target);
  const attachment = await attach(target instanceof URL ? target.origin : basename(target), options, [
    STDOUT,
    STDERR,
  ]);
  const [session, { log }] = [await attachment.session(), attachment];
  const server = await startServer(session, {
    port,
    target,
    isolates,
    rendering: await liveRendering(options, attachment.description),
  });
  try {
    options.onListen(server);
    if (!signal.aborted) await once(signal, "abort");
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(), PARTING_MS);
    await server.collectLast(AbortSignal.any([stopWaiting, patience.signal]));
    clearTimeout(timer);
  } finally {
    await server.close();
    attachment.close();
  }
  if (attachment.hasEnding && [...session.threads.values()].some(({ hasEnded }) => !hasEnded))
    log.warn(
      "`wasm:end` and `wasm:report` have not run in every page",
      "they run as a page closes: close it first",
    );
  return attachment.conclude(WHY_NONE);
}
