// The report of one thread's instances, made from their snapshots as a session makes that of a whole program.
import { readBuild } from "../../host/state.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { Row } from "../../state/row.js";
import { Instances, type Watched } from "../hook/instances.js";
import type { Loose } from "../hook/intercept.js";
import type { InstanceLink } from "../hook/link.js";
import { HOOK_EXPORT, type Build, type Notice } from "../protocol.js";
import { Totals } from "../session/totals.js";

const PERIOD_MS = 100;
/** Polling is at least this far apart, and takes at most this share of the time. */
const [POLL_MS, POLL_SHARE] = [1000, 1 / 100];
const SHORT_HASH = 8;
const STANDALONE: Build = { companions: [], movedMemories: {}, hasEnding: false, firstAdded: Infinity };

// Taken now, since tests and monitoring libraries replace them.
const [setTimer, now] = [setTimeout.bind(globalThis), performance.now.bind(performance)];

function later(action: () => void, milliseconds: number): void {
  const timer: Loose = setTimer(action, milliseconds);
  timer.unref?.();
}

/** The console takes whole lines. */
function lineWriter(print: (line: string) => void): (bytes: Uint8Array) => void {
  const decoder = new TextDecoder();
  let begun = "";
  return (bytes) => {
    const lines = decoder.decode(bytes.slice(), { stream: true }).split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop()!;
    for (const line of lines) print(line);
  };
}

export class LocalReport {
  readonly instances: Instances;
  readonly listeners = new Set<() => void>();
  private readonly totals = new Totals((module, reason) => this.warnOfLoss(module, reason));
  private readonly modules = new Map<string, { readonly name: string; readonly hash: string }>();
  private readonly polled = new Set<WeakRef<Watched>>();
  /** Keeps the record of a polled instance for as long as its exports live. */
  private readonly byExport = new WeakMap<object, Watched>();

  constructor() {
    const writers = {
      1: lineWriter((line) => console.log(line)),
      2: lineWriter((line) => console.error(line)),
    };
    const link: InstanceLink = {
      thread: "",
      isLive: false,
      period: PERIOD_MS,
      epoch: () => this.totals.epoch,
      tell: (notice, parts = []) => this.hear(notice, parts),
      write: (stream, bytes) => (writers[stream](bytes), true),
      later,
      nanoseconds: () => BigInt(Math.round(now() * 1e6)),
    };
    this.instances = new Instances(link);
  }

  /** `start` adds the instance to `instances`. A module without a name goes by its hash. */
  admit({ id, name, exports }: { id: string; name?: string; exports: object }, start: () => void): void {
    if (this.modules.has(id)) return start();
    const hash = (readBuild({ exports }) ?? "").slice(0, SHORT_HASH);
    this.modules.set(id, { name: name ?? hash, hash });
    try {
      start();
    } finally {
      for (const listener of this.listeners) listener();
    }
  }

  private nameOf(id: string): string {
    const { name, hash } = this.modules.get(id)!;
    const namesakes = [...this.modules.values()].filter((each) => each.name === name && each.hash !== hash);
    return namesakes.length > 0 ? `${name}#${hash}` : name;
  }

  private warnOfLoss(id: string, reason: string): void {
    console.warn(`whamm: the report of ${this.nameOf(id)} is incomplete: ${reason}`);
  }

  private hear(notice: Notice, parts: readonly Uint8Array[]): void {
    if (notice.type === "snapshot") this.totals.take(notice, parts);
    else if (notice.type === "loss") this.warnOfLoss(notice.module, notice.reason);
    else if (notice.type === "trap") console.error(`whamm: trap: ${notice.reason}`);
  }

  /** The output of `whamm instr` does not call the hook when it runs, so it is read from time to time. */
  poll(id: string, exports: Loose): void {
    // It has no countdown, and goes on printing its own report.
    const standIns = { [HOOK_EXPORT.countdown]: {}, [HOST_EXPORT.attach]() {} };
    const watched = this.instances.add(id, STANDALONE, { ...exports, ...standIns });
    this.byExport.set(exports[HOST_EXPORT.snapshot], watched);
    if (this.polled.size === 0) this.pollLater(POLL_MS);
    this.polled.add(new WeakRef(watched));
  }

  private pollLater(milliseconds: number): void {
    later(() => {
      const start = now();
      this.takeSnapshots();
      for (const each of this.polled) if (!each.deref()) this.polled.delete(each);
      if (this.polled.size > 0) this.pollLater(Math.max(POLL_MS, (now() - start) / POLL_SHARE));
    }, milliseconds);
  }

  private wakePolled(): void {
    for (const each of this.polled) {
      const watched = each.deref();
      if (watched) this.instances.onAlarm(watched);
    }
  }

  private takeSnapshots(): void {
    this.wakePolled();
    this.instances.snapshot();
  }

  read(): Row[] {
    this.takeSnapshots();
    const totals = [...this.totals.byModule].map(([id, { rows }]) => ({ module: this.nameOf(id), rows }));
    const hasSeveral = [...this.modules.keys()].some((id) => this.nameOf(id) !== totals[0]?.module);
    return totals
      .sort((left, right) => (left.module < right.module ? -1 : 1))
      .flatMap(({ module, rows }) => (hasSeveral ? rows.map((row) => ({ ...row, module })) : rows));
  }

  reset(): void {
    this.wakePolled();
    this.totals.reset();
    this.instances.reset();
  }
}
