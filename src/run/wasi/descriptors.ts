// The program's descriptors in preview 1. It may close or replace its standard streams, while ours stay open.
import { refuse } from "./failures.js";
import { grantFolders, type FolderEntry } from "./folders.js";
import type { OpenFile } from "./open-file.js";
import { ERROR, INPUT, OUTPUT } from "./streams.js";

export interface FileDescriptor {
  readonly file: OpenFile;
  /** What the program calls it, if it is a granted folder. */
  readonly grantedAs?: string;
  position: number;
  flags: number;
  /** A folder's entries when the program began to read them, so that it misses none if it removes some meanwhile. */
  listing?: readonly FolderEntry[];
}

/** A number is one of the standard streams. */
type Descriptor = FileDescriptor | number;

export class Descriptors {
  private readonly table: (Descriptor | undefined)[] = [INPUT, OUTPUT, ERROR];

  constructor(folders: Readonly<Record<string, string>>) {
    for (const [file, grantedAs] of grantFolders(folders, this))
      this.add({ file, grantedAs, position: 0, flags: 0 });
  }

  find(number: number): Descriptor | undefined {
    return this.table[number];
  }

  get(number: number): Descriptor {
    return this.table[number] ?? refuse("EBADF");
  }

  /** Gives it the lowest number that is free. */
  add(descriptor: FileDescriptor): number {
    const free = this.table.indexOf(undefined);
    const number = free < 0 ? this.table.length : free;
    this.table[number] = descriptor;
    return number;
  }

  close(number: number): void {
    const descriptor = this.get(number);
    this.table[number] = undefined;
    if (typeof descriptor !== "number") descriptor.file.close();
  }

  renumber(from: number, to: number): void {
    const descriptor = this.get(from);
    if (from === to) return;
    this.close(to);
    [this.table[to], this.table[from]] = [descriptor, undefined];
  }
}
