// Writes parts of a module with their indices changed. Code that names no changed index keeps its bytes.
import { FORM, readLocalGroups, TABLE_WITH_INIT } from "./entries.js";
import type { Data, DefinedType, Element, Field, Global, Table } from "./entries.js";
import { HAS_MEMORY_INDEX, readCatchClause, skipInstruction, writeMemArg } from "./instruction.js";
import { OPCODES, readOpcode } from "./opcodes/index.js";
import type { Immediate, IndexSpace } from "./opcodes/row.js";
import { Reader } from "./reader.js";
import { HEAP, readBlockType, readValType, writeBlockType, writeFuncType, writeValType } from "./types.js";
import type { ValType } from "./types.js";
import { Writer } from "./writer.js";

const SPACES = ["function", "type", "table", "memory", "global", "tag", "data", "element", "label"] as const;
type Space = (typeof SPACES)[number];

/** The new index for each old one, in the spaces where some index changes. */
export type Moves = Readonly<Partial<Record<IndexSpace | "label", (index: number) => number>>>;

/** The spaces that an immediate names, where it is more than an index. */
const SPACES_IN: Partial<Record<Immediate, readonly Space[]>> = {
  labels: ["label"],
  catches: ["tag", "label"],
  blocktype: ["type"],
  heaptype: ["type"],
  valtypes: ["type"],
  memarg: ["memory"],
};

const bitsOf = (spaces: readonly string[]): number =>
  SPACES.reduce((bits, space, at) => (spaces.includes(space) ? bits | (1 << at) : bits), 0);

/** By opcode, a bit for each space that it names. */
const NAMED_SPACES = OPCODES.map(({ immediates }) =>
  bitsOf(immediates.flatMap((kind): readonly string[] => SPACES_IN[kind] ?? [kind])),
);

export class Relocator {
  private readonly movedSpaces: number;

  constructor(private readonly moves: Moves) {
    this.movedSpaces = bitsOf(SPACES.filter((space) => moves[space]));
  }

  index(space: Space, old: number): number {
    return this.moves[space]?.(old) ?? old;
  }

  private heapType(heap: number): number {
    return heap < 0 ? heap : this.index("type", heap);
  }

  private readonly valType = (type: ValType): ValType =>
    type.kind === "ref" ? { ...type, heap: this.heapType(type.heap) } : type;

  private immediate(reader: Reader, out: Writer, kind: Immediate): unknown {
    const start = reader.at;
    switch (kind) {
      case "count":
      case "lane":
      case "flags":
      case "i64":
        reader.skipNumber();
        return out.range(reader.bytes, start, reader.at);
      case "labels": {
        const count = reader.unsigned();
        out.unsigned(count);
        for (let at = 0; at <= count; at++) this.immediate(reader, out, "label");
        return;
      }
      case "blocktype": {
        const type = readBlockType(reader);
        return writeBlockType(
          out,
          typeof type === "number" ? this.heapType(type) : type && this.valType(type),
        );
      }
      case "heaptype":
        return out.signed(this.heapType(reader.signed()));
      case "valtypes":
        return out.vector(
          reader.vector(() => readValType(reader)),
          (type) => writeValType(out, this.valType(type)),
        );
      case "catches":
        return out.vector(
          reader.vector(() => readCatchClause(reader)),
          ({ kind: clause, tag, label }) => {
            out.byte(clause);
            if (tag !== undefined) out.unsigned(this.index("tag", tag));
            out.unsigned(this.index("label", label));
          },
        );
      case "memarg": {
        const flags = reader.unsigned();
        const memory = this.index("memory", flags & HAS_MEMORY_INDEX ? reader.unsigned() : 0);
        return this.immediate(reader, writeMemArg(out, flags & ~HAS_MEMORY_INDEX, memory), "i64");
      }
      default: {
        // Linkers pad indices. Only a memory's must be short, for engines that have one memory.
        const old = reader.unsigned();
        const index = this.index(kind as Space, old);
        return index === old && kind !== "memory"
          ? out.range(reader.bytes, start, reader.at)
          : out.unsigned(index);
      }
    }
  }

  instructions(out: Writer, bytes: Uint8Array): void {
    let copied = 0;
    for (const reader = new Reader(bytes); !reader.done;) {
      const start = reader.at;
      if ((NAMED_SPACES[skipInstruction(reader)] & this.movedSpaces) === 0) continue;
      reader.at = start;
      const opcode = readOpcode(reader);
      out.range(bytes, copied, reader.at);
      for (const kind of opcode.immediates) this.immediate(reader, out, kind);
      copied = reader.at;
    }
    out.range(bytes, copied, bytes.length);
  }

  body(body: Uint8Array): Uint8Array {
    if (this.movedSpaces === 0) return body;
    const [reader, out] = [new Reader(body), new Writer(body.length + 16)];
    const groups = readLocalGroups(reader);
    if (!this.moves.type) out.range(body, 0, reader.at);
    else out.vector(groups, ({ count, type }) => writeValType(out.unsigned(count), this.valType(type)));
    this.instructions(out, body.subarray(reader.at));
    return out.finish();
  }

  private field(out: Writer, { type, mutable }: Field): void {
    writeValType(out, this.valType(type));
    out.byte(Number(mutable));
  }

  typeGroup(out: Writer, group: readonly DefinedType[]): void {
    if (group.length !== 1) out.byte(FORM.rec).unsigned(group.length);
    for (const type of group) {
      if (type.sub) {
        out.byte(type.sub.final ? FORM.subFinal : FORM.sub);
        out.vector(type.sub.parents, (parent) => out.unsigned(this.index("type", parent)));
      }
      if (type.form === "func")
        writeFuncType(out, {
          params: type.params.map(this.valType),
          results: type.results.map(this.valType),
        });
      else if (type.form === "array") this.field(out.byte(FORM.array), type.fields[0]);
      else out.byte(FORM.struct).vector(type.fields, (field) => this.field(out, field));
    }
  }

  table(out: Writer, { type, limits, init }: Table): void {
    if (init) out.bytes(TABLE_WITH_INIT);
    writeValType(out, this.valType(type));
    out.bytes(limits.bytes);
    if (init) this.instructions(out, init.bytes);
  }

  global(out: Writer, global: Global): void {
    this.field(out, global);
    this.instructions(out, global.init!.bytes);
  }

  /** In the form of WebAssembly 1.0 where that can say it, as is `data`. */
  element(out: Writer, { mode, table, offset, type, items }: Element): void {
    const isPlain = type.kind === "ref" && type.heap === HEAP.func;
    const byIndex = items.length === 0 ? isPlain : typeof items[0] === "number";
    const index = this.index("table", table);
    const flags = { active: byIndex && index === 0 ? 0 : 2, passive: 1, declared: 3 }[mode];
    out.unsigned(flags + (byIndex ? 0 : 4));
    if (flags === 2) out.unsigned(index);
    if (offset) this.instructions(out, offset.bytes);
    if (!byIndex) writeValType(out, this.valType(type));
    else if (flags !== 0) out.byte(0);
    out.vector<Element["items"][number]>(items, (item) =>
      typeof item === "number"
        ? out.unsigned(this.index("function", item))
        : this.instructions(out, item.bytes),
    );
  }

  data(out: Writer, { memory, offset, bytes }: Data): void {
    const index = this.index("memory", memory);
    if (offset) this.instructions(index === 0 ? out.byte(0) : out.byte(2).unsigned(index), offset.bytes);
    else out.byte(1);
    out.sized(bytes);
  }
}
