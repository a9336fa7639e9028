import { Reader } from "./reader.js";
import { concatenate, encode, Writer } from "./writer.js";

/** Section ids, in the order that a module must have. */
export const SECTION = {
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  tag: 13,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  dataCount: 12,
  code: 10,
  data: 11,
} as const;

export type SectionName = keyof typeof SECTION;

export interface CustomSection {
  readonly name: string;
  readonly payload: Uint8Array;
  /** It precedes all other sections, as `dylink.0` must. */
  readonly leading?: boolean;
}

export const HEADER = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const NAMES = Object.keys(SECTION) as SectionName[];

/** A module as its sections' payloads, which can be replaced or added to without decoding the rest. */
export class Sections {
  private readonly payloads = new Map<SectionName, Uint8Array>();
  private readonly additions = new Map<SectionName, { count: number; readonly out: Writer }>();
  custom: CustomSection[] = [];

  constructor(bytes: Uint8Array = HEADER) {
    let previous = -1;
    for (const reader = new Reader(bytes, HEADER.length); !reader.done;) {
      const id = reader.byte();
      const payload = new Reader(reader.sized());
      if (id === 0) {
        const name = payload.name();
        this.custom.push({ name, payload: payload.bytes.subarray(payload.at), leading: previous < 0 });
        continue;
      }
      const position = NAMES.findIndex((name) => SECTION[name] === id);
      if (position <= previous) reader.malformed(`section ${id} is unknown or out of order`);
      this.payloads.set(NAMES[(previous = position)], payload.bytes);
    }
  }

  reader(name: SectionName): Reader | undefined {
    const payload = this.payload(name);
    return payload && new Reader(payload);
  }

  entries<T>(name: SectionName, readEntry: (reader: Reader) => T): T[] {
    const reader = this.reader(name);
    return reader?.vector(() => readEntry(reader)) ?? [];
  }

  findCustom(name: string): Uint8Array | undefined {
    return this.custom.find((section) => section.name === name)?.payload;
  }

  set(name: SectionName, payload: Uint8Array | undefined): void {
    this.additions.delete(name);
    if (payload) this.payloads.set(name, payload);
    else this.payloads.delete(name);
  }

  /** A section without entries is left out. */
  setEntries<T>(
    name: SectionName,
    items: readonly T[],
    write: (out: Writer, item: T) => unknown,
    bytes?: number,
  ): void {
    const payload = encode((out) => out.vector(items, (item) => write(out, item)), bytes);
    this.set(name, items.length > 0 ? payload : undefined);
  }

  append(name: SectionName, write: (out: Writer) => unknown): void {
    if (!this.additions.has(name)) this.additions.set(name, { count: 0, out: new Writer() });
    const added = this.additions.get(name)!;
    write(added.out);
    added.count++;
  }

  private payload(name: SectionName): Uint8Array | undefined {
    const added = this.additions.get(name);
    if (added) {
      const old = new Reader(this.payloads.get(name) ?? Uint8Array.of(0));
      const count = encode((out) => out.unsigned(old.unsigned() + added.count));
      this.set(name, concatenate([count, old.bytes.subarray(old.at), added.out.finish()]));
    }
    return this.payloads.get(name);
  }

  toBytes(): Uint8Array<ArrayBuffer> {
    const custom = (leading: boolean): [number, Uint8Array][] =>
      this.custom
        .filter((section) => Boolean(section.leading) === leading)
        .map(({ name, payload }) => [0, encode((out) => out.name(name).bytes(payload))]);
    const known = NAMES.flatMap((name): [number, Uint8Array][] => {
      const payload = this.payload(name);
      return payload ? [[SECTION[name], payload]] : [];
    });
    const parts = [...custom(true), ...known, ...custom(false)].flatMap(([id, payload]) => [
      encode((out) => out.byte(id).unsigned(payload.length)),
      payload,
    ]);
    return concatenate([HEADER, ...parts]);
  }
}

/** For a reader that would stumble over a damaged one. */
export function withoutCustomSections(bytes: Uint8Array): Uint8Array {
  const sections = new Sections(bytes);
  sections.custom = [];
  return sections.toBytes();
}
