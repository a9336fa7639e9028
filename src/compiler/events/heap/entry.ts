// A function through which a program asks its allocator for something.

/** What a parameter means. `result` is where `posix_memalign` puts its block. */
export type Part = "size" | "count" | "block" | "old size" | "alignment" | "result" | "other";

/**
 * The functions that belong together. One family may pass its requests on to another, as C++'s `new` does to
 * `malloc`. The earlier ones lie lower.
 */
export const FAMILIES = ["rust heap", "c", "zig", "assemblyscript", "rust", "c++", "wasm-bindgen"] as const;
export type Family = (typeof FAMILIES)[number];

export interface Entry {
  /** The value of the variable `allocator`. */
  readonly role: string;
  readonly family: Family;
  /** For each parameter. */
  readonly parts: readonly Part[];
}

/** By the functions' indices. */
export type Entries = ReadonlyMap<number, Entry>;

export const allocates = ({ parts }: Entry): boolean => parts.includes("size");
export const frees = (entry: Entry): boolean => !allocates(entry) && entry.role !== "usable_size";

export const select = (entries: Entries, isWanted: (entry: Entry, fid: number) => boolean): Entries =>
  new Map([...entries].filter(([fid, entry]) => isWanted(entry, fid)));

export const inFamily = (entries: Entries, family: Family): Entries =>
  select(entries, (entry) => entry.family === family);
