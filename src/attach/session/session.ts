// One run of `exec` or `serve`: it answers the hooks, and gathers what they send into one report.
import { setTimeout as pause } from "node:timers/promises";
import { diagnostic, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import type { ReportModule } from "../../report/modules.js";
import { seal, unseal } from "../../state/envelope.js";
import type { Message, Notice, Sender, TrapNotice } from "../protocol.js";
import type { Recordings } from "../record/recordings.js";
import { Catalog, type SeenModule } from "./catalog.js";
import { Totals, type Total } from "./totals.js";

export { Catalog };

/** A reader waits this long for the snapshots of threads that have run. */
const FRESHNESS_MS = 600;

export interface SessionEvents {
  warn(warning: Diagnostic): void;
  trap(notice: TrapNotice): void;
  print(stream: 1 | 2, bytes: Uint8Array): void;
}

export interface ThreadState {
  readonly pid?: number;
  sequence: number;
  /** The modules that have run since its last snapshot. */
  running: readonly string[];
  snapshots: number;
  hasEnded: boolean;
}

export interface SessionReport {
  readonly rows: readonly Row[];
  readonly modules: readonly (ReportModule & { readonly path?: string })[];
  /** What the scripts' `wasm:report` probes printed, if they have any. */
  readonly text?: string;
}

export class Session {
  readonly threads = new Map<string, ThreadState>();
  /** Why the report lacks something. */
  readonly losses = new Set<string>();
  /** Places where Wasm is not counted at all. Unlike `losses`, they remain after a reset. */
  readonly gaps = new Set<string>();
  private readonly totals = new Totals((module, reason) => this.lose(module, reason));
  private readonly warnedOf = new Set<SeenModule>();
  private last?: readonly [ReadonlyMap<string, Total>, SessionReport];

  constructor(
    readonly catalog: Catalog,
    private readonly events: SessionEvents,
    readonly recordings?: Recordings,
  ) {}

  get epoch(): number {
    return this.totals.epoch;
  }

  nameOf(id: string): string {
    return this.catalog.modules.get(id)?.name ?? "a module";
  }

  private lose(module: string, reason: string): void {
    this.losses.add(`the report of ${this.nameOf(module)} is incomplete: ${reason}`);
  }

  /** What the thread did since its last snapshot is missing. */
  loseThread({ running }: ThreadState, reason: string): void {
    for (const module of running) this.lose(module, reason);
  }

  noteGap(gap: string): void {
    if (!this.gaps.has(gap)) this.events.warn(diagnostic("warning", gap));
    this.gaps.add(gap);
  }

  /** A request gets its reply. Throws if the bytes are no message. */
  receive(bytes: Uint8Array, searchesFiles: boolean): Promise<Uint8Array> | undefined {
    const { head, parts } = unseal<Message>(bytes);
    if (head.type !== "module") return void this.note(head, parts);
    const request = searchesFiles ? head : { ...head, originHints: { url: head.originHints?.url } };
    return this.catalog.answer(request, parts[0]).then((reply) => seal(reply.head, reply.parts));
  }

  private note(notice: Notice, parts: readonly Uint8Array[]): void {
    switch (notice.type) {
      case "output":
        return this.events.print(notice.stream === 1 ? 1 : 2, parts[0]);
      case "trap":
        return this.events.trap(notice);
      case "recorded":
      case "unrecorded": {
        const module = this.catalog.modules.get(notice.module);
        return module && this.recordings?.take(notice, module, parts[0]);
      }
      case "loss":
        return this.lose(notice.module, notice.reason);
      case "unprobed":
        return this.noteUnprobed(notice.module, notice.reason);
      case "running":
        return void this.noteThread(notice, notice.running, false);
      case "snapshot":
        this.noteThread(notice, notice.running, notice.isLast).snapshots++;
        return this.totals.take(notice, parts);
      default:
        throw new TypeError("no such message");
    }
  }

  private noteThread(
    { thread, pid, sequence }: Sender,
    running: readonly string[],
    hasEnded: boolean,
  ): ThreadState {
    const state = entryOf(this.threads, thread, () => ({ pid, sequence, running, snapshots: 0, hasEnded }));
    for (const id of running) {
      const module = this.catalog.modules.get(id);
      if (module) module.isInstantiated = true;
    }
    return sequence < state.sequence ? state : Object.assign(state, { sequence, running, hasEnded });
  }

  private noteUnprobed(id: string, reason?: string): void {
    const module = this.catalog.modules.get(id);
    if (!module) return;
    module.isInstantiated = true;
    const cause = reason === undefined ? module.refusal : diagnostic("error", reason);
    if (!cause || this.warnedOf.has(module)) return;
    this.warnedOf.add(module);
    this.events.warn({
      ...cause,
      severity: "warning",
      message: `${module.name} runs without probes: ${cause.message}`,
    });
  }

  /** The modules that were instantiated, and did run with probes as far as is known. */
  get probed(): SeenModule[] {
    return [...this.catalog.modules.values()].filter(
      (module) => module.isInstantiated && module.isChosen && !this.warnedOf.has(module),
    );
  }

  get report(): SessionReport {
    const totals = this.totals.byModule;
    if (this.last?.[0] === totals) return this.last[1];
    const seen = [...totals.keys()]
      .flatMap((id) => this.catalog.modules.get(id) ?? [])
      .sort((left, right) => (left.name + left.id < right.name + right.id ? -1 : 1));
    const names = Catalog.namesOf(seen);
    const parts = seen.map(({ id }) => totals.get(id)!.rows);
    // In place, since there may be millions.
    if (seen.length > 1)
      parts.forEach((rows, at) => rows.forEach((row) => Object.assign(row, { module: names[at] })));
    const rows = ([] as Row[]).concat(...parts);
    const modules = seen.map(({ bytes, path, debugFiles }, at) => ({
      name: names[at],
      bytes,
      path,
      ...debugFiles,
    }));
    const texts = seen.flatMap(({ id }) => totals.get(id)!.texts);
    this.last = [totals, { rows, modules, text: texts.length > 0 ? texts.join("") : undefined }];
    return this.last[1];
  }

  /**
   * Waits a moment for a snapshot from each of these threads that has unsent counts. Gives those that are too busy to
   * send one.
   */
  async settle(threads: readonly ThreadState[]): Promise<ThreadState[]> {
    const awaited = threads.map((thread) => [thread, thread.snapshots] as const);
    const late = (): ThreadState[] =>
      awaited.flatMap(([thread, seen]) =>
        thread.running.length > 0 && thread.snapshots === seen ? [thread] : [],
      );
    for (const deadline = Date.now() + FRESHNESS_MS; late().length > 0 && Date.now() < deadline;)
      await pause(10);
    return late();
  }

  reset(): void {
    this.totals.reset();
    this.losses.clear();
  }
}
