// The index spaces of a component while it is read, and the encodings that all its sections share.
import { MalformedError, type Reader } from "../reader.js";
import { CORE_SORTS, SORTS, type Definition, type ExternName, type Part, type Sort } from "./definitions.js";

/** The component uses what we do not read. The message names it. */
export class UnsupportedError extends MalformedError {}

export function unknown(what: string, code: number): never {
  throw new UnsupportedError(`an unknown ${what}, 0x${code.toString(16).padStart(2, "0")}`);
}

export class Scope {
  private readonly spaces = new Map<Sort, Definition[]>();

  constructor(private readonly parent?: Scope) {}

  add(definition: Definition): void {
    if (!definition.sort) return;
    if (!this.spaces.has(definition.sort)) this.spaces.set(definition.sort, []);
    this.spaces.get(definition.sort)!.push(definition);
  }

  find(sort: Sort, index: number): Definition | undefined {
    return this.spaces.get(sort)?.[index];
  }

  at(sort: Sort, index: number): Definition {
    const found = this.find(sort, index);
    if (!found) throw new MalformedError(`${sort} ${index} is not defined`);
    return found;
  }

  outer(depth: number): Scope {
    if (depth === 0) return this;
    if (!this.parent) throw new MalformedError("an alias reaches outside the outermost component");
    return this.parent.outer(depth - 1);
  }
}

function sortIn(sorts: object, code: number): Sort {
  const [sort] = Object.entries(sorts).find(([, each]) => each === code) ?? unknown("sort", code);
  if (sort === "value") throw new UnsupportedError("values as imports or exports");
  return sort as Sort;
}

export const readCoreSort = (reader: Reader): Sort => sortIn(CORE_SORTS, reader.byte());

export function readSort(reader: Reader): Sort {
  const code = reader.byte();
  return code === 0 ? readCoreSort(reader) : sortIn(SORTS, code);
}

const WITH_ATTRIBUTES = 2;

function skipAttribute(reader: Reader): void {
  const code = reader.byte();
  if (code > 2) unknown("attribute of a name", code);
  reader.sized();
}

export function readExternName(reader: Reader): ExternName {
  const start = reader.at;
  const form = reader.byte();
  if (form > WITH_ATTRIBUTES) unknown("form of name", form);
  const text = reader.name();
  if (form === WITH_ATTRIBUTES) reader.vector(() => skipAttribute(reader));
  return { text, bytes: reader.bytes.subarray(start, reader.at) };
}

export function readFlag(reader: Reader): boolean {
  const flag = reader.byte();
  return flag > 1 ? unknown("flag", flag) : flag === 1;
}

/** Keeps what a reader consumes as bytes, but for the indices that it is told of. */
export class PartsReader {
  private readonly parts: Part[] = [];
  private start: number;

  constructor(
    readonly reader: Reader,
    private readonly scope: Scope,
  ) {
    this.start = reader.at;
  }

  private cut(): void {
    const { reader, start } = this;
    if (reader.at > start) this.parts.push(reader.bytes.subarray(start, reader.at));
  }

  /** Reads an index into the component `depth` levels further out. */
  index(sort: Sort, { depth = 0, isSigned = false } = {}): Definition {
    this.cut();
    const index = this.scope.outer(depth).at(sort, isSigned ? this.reader.signed() : this.reader.unsigned());
    this.parts.push({ index, isSigned });
    this.start = this.reader.at;
    return index;
  }

  /** What was read since the last call. */
  take(): Part[] {
    this.cut();
    this.start = this.reader.at;
    return this.parts.splice(0);
  }
}
