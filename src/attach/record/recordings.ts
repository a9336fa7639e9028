// The session's side of `--record`: a file for each instance.
import { statSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import { EVENT } from "../../replay/events.js";
import { appendPart, createRecording, recordingHead } from "../../replay/file.js";
import { encode } from "../../wasm/writer.js";
import type { SeenModule } from "../session/catalog.js";
import type { RecordingNotice } from "./notices.js";

/** How many parts may be held back while an earlier one has not arrived. */
const MOST_WAITING = 256;
const LONGEST_STEM = 100;
const END = encode((out) => out.byte(EVENT.end).name(""));

interface File {
  readonly module: string;
  readonly thread: string;
  readonly waiting: Map<number, Uint8Array>;
  path?: string;
  next: number;
  isClosed: boolean;
}

export interface WrittenFile {
  readonly path: string;
  readonly size: number;
}

/** Makes a module's name safe for a file name, since it may hold any characters. */
const stemOf = (name: string): string =>
  name
    .replace(/\.wasm$/, "")
    .replace(/^[.-]|[^\w.@+-]/g, "_")
    .slice(0, LONGEST_STEM) || "module";

export class Recordings {
  private readonly files = new Map<string, File>();
  private readonly heads = new Map<SeenModule, Uint8Array>();
  private readonly lastNumbers = new Map<string, number>();
  private readonly warnings = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly onWarning: (message: string) => void,
  ) {}

  private warn(message: string): void {
    if (!this.warnings.has(message)) this.onWarning(message);
    this.warnings.add(message);
  }

  /** Takes the first number that is free, so that no earlier recording is lost. */
  private create(module: SeenModule): string {
    const stem = stemOf(module.name);
    const head = entryOf(this.heads, module, () => recordingHead({ ...module, ...module.debugFiles }));
    for (let number = (this.lastNumbers.get(stem) ?? 0) + 1; ; number++) {
      const path = join(this.folder, `${stem}.${number}.wrec`);
      try {
        createRecording(path, head, "wx");
        this.lastNumbers.set(stem, number);
        return path;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      }
    }
  }

  private append(file: File, module: SeenModule): void {
    try {
      if (file.waiting.size > MOST_WAITING) throw new Error("a part of it was lost");
      for (let part; (part = file.waiting.get(file.next)); file.waiting.delete(file.next++))
        appendPart((file.path ??= this.create(module)), part);
    } catch (error) {
      file.isClosed = true;
      file.waiting.clear();
      this.warn(`the recording of ${module.name} ends early: ${messageOf(error)}`);
    }
  }

  take(notice: RecordingNotice, module: SeenModule, part: Uint8Array): void {
    if (notice.type === "unrecorded") {
      const what = notice.hasBegun
        ? `the recording of ${module.name} ends early`
        : `${module.name} is not recorded`;
      return this.warn(`${what}: ${notice.reason}`);
    }
    const { thread, recording, number } = notice;
    const fresh = (): File => ({ module: module.id, thread, waiting: new Map(), next: 0, isClosed: false });
    const file = entryOf(this.files, `${thread} ${recording}`, fresh);
    if (file.isClosed || !part?.length) return;
    file.waiting.set(number, part);
    this.append(file, module);
  }

  /** The paths of the files that have been begun. */
  get paths(): string[] {
    return [...this.files.values()].flatMap(({ path }) => path ?? []);
  }

  /** Marks a file as complete if its module has sent all of its events. */
  close(hasSentAll: (thread: string, module: string) => boolean): WrittenFile[] {
    return [...this.files.values()].flatMap(({ path, thread, module, waiting, isClosed }) => {
      if (path === undefined) return [];
      try {
        if (!isClosed && waiting.size === 0 && hasSentAll(thread, module)) appendPart(path, END);
        else if (!isClosed) this.warn(`${path} lacks the end of its run`);
        return [{ path, size: statSync(path).size }];
      } catch (error) {
        this.warn(`${path} cannot be ended: ${messageOf(error)}`);
        return [];
      }
    });
  }
}
