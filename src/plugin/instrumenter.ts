// Instruments the modules of a build, whatever the bundler. It finds their names and debug files as `exec` does.
import { cacheKey } from "../cache/store.js";
import type { Probing } from "../attach/session/build.js";
import { Builder } from "../attach/session/builder.js";
import { Catalog } from "../attach/session/catalog.js";
import { hasCode } from "../attach/hook/modules.js";
import { SHIPMENT_SECTION } from "../attach/watcher/format.js";
import { globMatcher } from "../compiler/events/glob.js";
import { diagnostic, fail, WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";
import { renderDiagnostic } from "../diagnostics/render.js";
import type { Envelope } from "../state/envelope.js";
import { entryOf } from "../state/grouping.js";
import { filesOf, optionWarnings, probingOf, type PluginOptions } from "./options.js";
import { shipModule } from "./shipment.js";

export type Warn = (message: string) => void;

const FINGERPRINT_LENGTH = 6;

export const isShipped = (bytes: Uint8Array): boolean => Buffer.from(bytes).includes(SHIPMENT_SECTION);

/** A bundler shows only the message of an error. */
async function withPlainErrors<T>(action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    throw new Error(error.diagnostics.map(renderDiagnostic).join(""), { cause: error });
  }
}

export class Instrumenter {
  /** Where the paths in the options start. */
  root = process.cwd();
  /** The files of the build that may be modules, and those that may be their glue. */
  readonly modulePaths = new Set<string>();
  readonly gluePaths = new Set<string>();
  /** Changes whenever the same module would be instrumented differently. */
  fingerprint = "";
  private readonly results = new Map<string, Promise<Uint8Array | undefined>>();
  private readonly seen = new Map<string, boolean>();
  private readonly shown = new Set<string>();
  /** Each compiler takes a thread and much memory. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: PluginOptions) {}

  /** A change to one of these calls for a new build. */
  get watchedFiles(): string[] {
    return filesOf(this.options, this.root);
  }

  private tell(diagnostics: readonly Diagnostic[], warn: Warn): void {
    for (const text of diagnostics.map(renderDiagnostic))
      if (!this.shown.has(text) && this.shown.add(text)) warn(text.replace(/^warning: /, "").trimEnd());
  }

  private newBuilder(): Builder {
    return new Builder(this.options.cache !== false, () => undefined);
  }

  /** Reads and checks the scripts, and forgets what was made with others. */
  readScripts(warn: Warn): Promise<Probing> {
    return withPlainErrors(async () => {
      const probing = probingOf(this.options, this.root);
      if (probing.script!.length === 0)
        fail("no script is given", 'pass `script`, or built-in probes as in `probes: ["latency"]`');
      const { only, singleMemory } = this.options;
      const fingerprint = cacheKey([probing, only, singleMemory]).slice(0, FINGERPRINT_LENGTH);
      if (fingerprint === this.fingerprint) return probing;
      const { diagnostics, hasEnding } = await this.newBuilder().check(probing);
      this.fingerprint = fingerprint;
      for (const each of [this.results, this.shown]) each.clear();
      const ending = "`wasm:end` and `wasm:report` do not run, since an application has no end";
      const more = hasEnding ? [diagnostic("warning", ending, "read the report with `watchInstances`")] : [];
      this.tell([...optionWarnings(this.options), ...diagnostics, ...more], warn);
      return probing;
    });
  }

  private async build(
    probing: Probing,
    bytes: Uint8Array,
    path: string,
    warn: Warn,
  ): Promise<Uint8Array | undefined> {
    const { only, singleMemory = true } = this.options;
    const builder = this.newBuilder();
    const job = { probing, hasEnding: false, isRecorded: false, probesGeneratedModules: only !== undefined };
    const catalog = new Catalog(builder, job, {
      isChosen: globMatcher(only ?? ["*"]),
      sourceRoots: [this.root],
    });
    const url = encodeURIComponent(path);
    const originHints = { paths: [...this.modulePaths, path], scripts: [...this.gluePaths], url };
    const { head, parts } = await catalog
      .answer({ type: "module", key: path, originHints, hasMultiMemory: !singleMemory }, bytes)
      .finally(() => builder.close());
    const { name, warnings, refusal, isChosen } = catalog.modules.get(head.id!)!;
    this.seen.set(name, isChosen);
    const about = (prefix: string, each: Diagnostic): Diagnostic => ({
      ...each,
      severity: "warning",
      message: `${prefix}: ${each.message}`,
    });
    this.tell(
      refusal ? [about(`${name} ships without probes`, refusal)] : warnings.map((each) => about(name, each)),
      warn,
    );
    const { build } = head;
    if (!build) return undefined;
    const ship = async (): Promise<Envelope<null>> => ({
      head: null,
      parts: [shipModule(name, bytes, build, parts)],
    });
    return (await builder.cached({ shipment: [name, bytes, build, parts] }, ship)).parts[0];
  }

  /** Gives nothing if the module is to stay as it is. `path` is that of its file, or of a copy. */
  async instrument(bytes: Uint8Array, path: string, warn: Warn): Promise<Uint8Array | undefined> {
    if (!hasCode(bytes) || isShipped(bytes)) return undefined;
    const probing = await this.readScripts(warn);
    return entryOf(this.results, cacheKey([this.fingerprint, bytes]), () => {
      const turn = this.queue.then(() => withPlainErrors(() => this.build(probing, bytes, path, warn)));
      this.queue = turn.catch(() => {});
      return turn;
    });
  }

  /** At the end of a build, since one that has no probes looks like any other. */
  warnIfIdle(warn: Warn): void {
    if ([...this.seen.values()].includes(true)) return;
    const warning =
      this.seen.size > 0
        ? diagnostic("warning", "`only` matches no module", `seen: ${[...this.seen.keys()].join(", ")}`)
        : diagnostic(
            "warning",
            "this build has no .wasm file, so nothing is instrumented",
            "import the file as an asset, or have a plugin ahead of this one copy it",
          );
    this.tell([warning], warn);
  }
}
