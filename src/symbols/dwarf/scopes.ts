// Functions, and the calls that were inlined into them.
import type { Entry, Unit } from "../lines/debug-info.js";
import type { SourceLine } from "../lines/table.js";
import { ATTRIBUTE, TAG } from "./constants.js";
import { qualifiedNameOf } from "./names.js";
import { covers, rangesOf, type Range } from "./ranges.js";

/** A unit's files, by the numbers that its entries use. */
export type FilesOf = (unit: Unit) => readonly (string | undefined)[];

export interface Declaration extends Partial<SourceLine> {
  readonly name?: string;
  /** With its namespaces and classes. */
  readonly qualifiedName?: string;
  readonly linkageName?: string;
}

function sourceLineOf(entry: Entry, filesOf: FilesOf, file: number, line: number): SourceLine | undefined {
  // A definition repeats only what differs from its declaration.
  const [withFile, number] = [entry.holderOf(file), entry.holderOf(line)?.number(line)];
  const path = withFile && filesOf(withFile.unit)[withFile.number(file) ?? -1];
  return path && number ? { file: path, line: number } : undefined;
}

export function declarationOf(entry: Entry, filesOf: FilesOf): Declaration {
  return {
    name: entry.name,
    qualifiedName: qualifiedNameOf(entry),
    linkageName: entry.holderOf(ATTRIBUTE.linkageName)?.string(ATTRIBUTE.linkageName),
    ...sourceLineOf(entry, filesOf, ATTRIBUTE.declFile, ATTRIBUTE.declLine),
  };
}

/** The unit that a function was written in. Link-time optimisation inlines it into others. */
export const sourceUnitOf = (entry: Entry): Unit => (entry.follow(ATTRIBUTE.abstractOrigin) ?? entry).unit;

function callsWithin(entry: Entry): Entry[] {
  return entry.children.flatMap((child) =>
    child.tag === TAG.inlinedCall ? child : child.tag === TAG.block ? callsWithin(child) : [],
  );
}

/** The code of a function, or of one call that was inlined. One place has one object. */
export class Scope {
  /** In `pc`s of the Wasm function. */
  readonly ranges: readonly Range[];
  private known: { inner?: Scope[]; declaration?: Declaration; call?: SourceLine } = {};

  constructor(
    readonly entry: Entry,
    /** The address at which the Wasm function's `pc` is 0. */
    readonly start: number,
    private readonly filesOf: FilesOf,
    /** The scope that it was inlined into. */
    readonly outer?: Scope,
  ) {
    this.ranges = rangesOf(entry).map(({ low, high }) => ({ low: low - start, high: high - start }));
  }

  get declaration(): Declaration {
    return (this.known.declaration ??= declarationOf(this.entry, this.filesOf));
  }

  /** Where an inlined call stands in its caller. */
  get call(): SourceLine | undefined {
    const { entry, filesOf, known } = this;
    return (known.call ??= sourceLineOf(entry, filesOf, ATTRIBUTE.callFile, ATTRIBUTE.callLine));
  }

  /** The calls that were inlined directly into it. */
  get inner(): readonly Scope[] {
    const { entry, start, filesOf, known } = this;
    return (known.inner ??= callsWithin(entry).map((each) => new Scope(each, start, filesOf, this)));
  }

  /** Outermost first. */
  inlinedAt(pc: number): Scope[] {
    const call = this.inner.find(({ ranges }) => covers(ranges, pc));
    return call ? [call, ...call.inlinedAt(pc)] : [];
  }
}
