// Reads the types of the component model, as far as to know where each ends and which definitions it refers to.
import { FORM, readExternalKind, readField, readLimits, readTable, readTypeGroup } from "../entries.js";
import type { Reader } from "../reader.js";
import { readValType } from "../types.js";
import type { Definition, Parameter, Sort } from "./definitions.js";
import { readExternName, readFlag, readSort, unknown, UnsupportedError, type PartsReader } from "./scope.js";

export const MAX_NESTING = 100;

export const PRIMITIVES: Readonly<Record<number, string>> = {
  ...Object.fromEntries(
    "bool s8 u8 s16 u16 s32 u32 s64 u64 f32 f64 char string".split(" ").map((name, at) => [0x7f - at, name]),
  ),
  0x64: "error-context",
};

export const TYPE_FORM = {
  record: 0x72,
  variant: 0x71,
  list: 0x70,
  tuple: 0x6f,
  flags: 0x6e,
  enum: 0x6d,
  option: 0x6b,
  result: 0x6a,
  own: 0x69,
  borrow: 0x68,
  fixedList: 0x67,
  stream: 0x66,
  future: 0x65,
  map: 0x63,
  resource: 0x3f,
  func: 0x40,
  component: 0x41,
  instance: 0x42,
  asyncFunc: 0x43,
} as const;

export const DECLARATION = { coreType: 0, type: 1, alias: 2, import: 3, export: 4 } as const;
export const ALIAS_TARGET = { export: 0, coreExport: 1, outer: 2 } as const;
const MODULE_TYPE = FORM.sub;

export function requireNesting(depth: number, what: string): void {
  if (depth > MAX_NESTING) throw new UnsupportedError(`${what} nested more than ${MAX_NESTING} deep`);
}

function skipCoreExternType(reader: Reader): void {
  const kind = readExternalKind(reader);
  if (kind === "tag") reader.byte();
  if (kind === "table") readTable(reader);
  else if (kind === "memory") readLimits(reader);
  else if (kind === "global") readField(reader);
  else reader.unsigned();
}

function skipModuleDeclaration(reader: Reader): void {
  const code = reader.byte();
  if (code === 1) return void readTypeGroup(reader);
  if (code === 2) return void [reader.take(2), reader.unsigned(), reader.unsigned()];
  if (code > 3) unknown("declaration in a module's type", code);
  if (code === 0) reader.sized();
  reader.sized();
  skipCoreExternType(reader);
}

export function skipCoreType(reader: Reader): void {
  // A subtype that is not final has a zero first, since a module's type took its code.
  const first = reader.peek();
  if (first === 0 || first === MODULE_TYPE) reader.byte();
  if (first === MODULE_TYPE) reader.vector(() => skipModuleDeclaration(reader));
  else readTypeGroup(reader);
}

/** One serves one scope: a component, or the declarations of a type, which number their types for themselves. */
export class TypeReader {
  private readonly reader: Reader;
  private readonly exports = new Map<string, number | undefined>();
  private typeCount = 0;

  constructor(
    private readonly parts: PartsReader,
    /** The number of types that lie around. */
    private readonly depth = 0,
  ) {
    this.reader = parts.reader;
  }

  private index(sort: Sort, isSigned = false): Definition | undefined {
    return this.depth === 0 ? this.parts.index(sort, { isSigned }) : void this.reader.unsigned();
  }

  /** Gives the name of a primitive. */
  private value(): string | undefined {
    const first = this.reader.peek();
    if (first < 0x40 || first >= 0x80) return void this.index("type", true);
    return PRIMITIVES[this.reader.byte()] ?? unknown("type of value", first);
  }

  private optionalValue(): void {
    if (readFlag(this.reader)) this.value();
  }

  private labelled(): Parameter[] {
    return this.reader.vector(() => ({ name: this.reader.name(), primitive: this.value() }));
  }

  /** Early encodings had several results, with names. */
  results(): void {
    if (readFlag(this.reader)) this.labelled();
    else this.value();
  }

  /** The type of an import or an export. */
  extern(): { sort: Sort; type?: Definition } {
    const sort = readSort(this.reader);
    if (sort === "core module") this.reader.unsigned();
    else if (sort !== "type" || !readFlag(this.reader)) return { sort, type: this.index("type") };
    return { sort };
  }

  private alias(): Sort {
    const { reader, depth } = this;
    const [sort, target, count] = [readSort(reader), reader.byte(), reader.unsigned()];
    if (target > ALIAS_TARGET.outer) unknown("kind of alias", target);
    if (target !== ALIAS_TARGET.outer) reader.sized();
    else if (count < depth || sort === "core type") reader.unsigned();
    else this.parts.index(sort, { depth: count - depth });
    return sort;
  }

  /** Gives the sort of what it declares. */
  private declaration(): Sort | undefined {
    const code = this.reader.byte();
    if (code === DECLARATION.coreType) return void skipCoreType(this.reader);
    if (code === DECLARATION.alias) return this.alias();
    if (code === DECLARATION.type) return this.definition().sort;
    if (code > DECLARATION.export) unknown("declaration in a type", code);
    const [name, { sort }] = [readExternName(this.reader), this.extern()];
    this.exports.set(name.text, sort === "type" ? this.typeCount : undefined);
    return sort;
  }

  private declarations(count: number): TypeReader {
    requireNesting(this.depth + 1, "types");
    const inner = new TypeReader(this.parts, this.depth + 1);
    for (; count > 0; count--) if (inner.declaration() === "type") inner.typeCount++;
    return inner;
  }

  private contents(form: number): unknown {
    const { reader } = this;
    switch (form) {
      case TYPE_FORM.record:
        return this.labelled();
      case TYPE_FORM.variant:
        // Early encodings let a case refine another.
        return reader.vector(() => [
          reader.sized(),
          this.optionalValue(),
          readFlag(reader) && reader.unsigned(),
        ]);
      case TYPE_FORM.list:
      case TYPE_FORM.option:
        return this.value();
      case TYPE_FORM.fixedList:
        return [this.value(), reader.unsigned()];
      case TYPE_FORM.tuple:
        return reader.vector(() => this.value());
      case TYPE_FORM.flags:
      case TYPE_FORM.enum:
        return reader.vector(() => reader.sized());
      case TYPE_FORM.result:
        return [this.optionalValue(), this.optionalValue()];
      case TYPE_FORM.own:
      case TYPE_FORM.borrow:
        return this.index("type");
      case TYPE_FORM.stream:
      case TYPE_FORM.future:
        return this.optionalValue();
      case TYPE_FORM.map:
        return [this.value(), this.value()];
      case TYPE_FORM.resource:
        return [readValType(reader), readFlag(reader) && this.index("core func")];
      case TYPE_FORM.component:
      case TYPE_FORM.instance:
        return this.declarations(reader.unsigned());
      default:
        return PRIMITIVES[form] ?? unknown("form of type", form);
    }
  }

  /** Only that of a component has its parts. */
  definition(): Definition {
    const [form, sort] = [this.reader.byte(), "type"] as const;
    const take = (): ReturnType<PartsReader["take"]> => (this.depth === 0 ? this.parts.take() : []);
    if (form === TYPE_FORM.instance && this.depth === 0) {
      const count = this.reader.unsigned();
      take();
      const { typeCount, exports } = this.declarations(count);
      return { kind: "instanceType", sort, declarations: { count, parts: take(), typeCount, exports } };
    }
    const params = form === TYPE_FORM.func || form === TYPE_FORM.asyncFunc ? this.labelled() : undefined;
    if (params) this.results();
    else this.contents(form);
    return { kind: "type", sort, parts: take(), params };
  }
}
