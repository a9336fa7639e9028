// Writes parts of a module with their indices changed: the basis of linking and of lowering memories.
import { EXTERNAL_KINDS, FORM, readLocalGroups, TABLE_WITH_INIT } from "./entries.js";
import type { Data, DefinedType, Element, Export, Field, Global, Table } from "./entries.js";
import { HAS_MEMORY_INDEX, readCatchClause, readInstruction, type Instruction } from "./instruction.js";
import { readOpcode, writeOpcode } from "./opcodes/index.js";
import type { Immediate, IndexSpace } from "./opcodes/row.js";
import { Reader } from "./reader.js";
import { readBlockType, readValType, writeBlockType, writeFuncType, writeValType } from "./types.js";
import { Writer } from "./writer.js";

export type IndexMap = (space: IndexSpace, index: number) => number;

/** Writes code in place of an instruction and returns true, or leaves it alone. */
export type Rewrite = (instruction: Instruction, out: Writer) => boolean;

export class Relocator {
  /** Types only ever move as a whole. */
  private readonly typeOffset: number;

  constructor(
    private readonly map: IndexMap,
    private readonly relabel: (label: number) => number = (label) => label,
  ) {
    this.typeOffset = map("type", 0);
  }

  private immediate(reader: Reader, out: Writer, kind: Immediate): unknown {
    switch (kind) {
      case "label":
        return out.unsigned(this.relabel(reader.unsigned()));
      case "local":
      case "count":
      case "lane":
      case "flags":
      case "i32":
      case "i64":
        return out.bytes(reader.capture(() => reader.skipNumber()));
      case "f32":
      case "f64":
      case "v128":
        return out.bytes(reader.take(Number(kind.slice(1)) / 8));
      case "labels":
        return out
          .vector(
            reader.vector(() => reader.unsigned()),
            (label) => out.unsigned(this.relabel(label)),
          )
          .unsigned(this.relabel(reader.unsigned()));
      case "blocktype":
        return writeBlockType(out, readBlockType(reader), this.typeOffset);
      case "heaptype": {
        const heap = reader.signed();
        return out.signed(heap < 0 ? heap : heap + this.typeOffset);
      }
      case "valtypes":
        return out.vector(
          reader.vector(() => readValType(reader)),
          (type) => writeValType(out, type, this.typeOffset),
        );
      case "catches":
        return out.vector(
          reader.vector(() => readCatchClause(reader)),
          ({ kind: clause, tag, label }) => {
            out.byte(clause);
            if (tag !== undefined) out.unsigned(this.map("tag", tag));
            out.unsigned(this.relabel(label));
          },
        );
      case "memarg": {
        const flags = reader.unsigned();
        const memory = this.map("memory", flags & HAS_MEMORY_INDEX ? reader.unsigned() : 0);
        if (memory === 0) out.unsigned(flags & ~HAS_MEMORY_INDEX);
        else out.unsigned(flags | HAS_MEMORY_INDEX).unsigned(memory);
        return this.immediate(reader, out, "i64");
      }
      default:
        return out.unsigned(this.map(kind, reader.unsigned()));
    }
  }

  instructions(out: Writer, bytes: Uint8Array, rewrite?: Rewrite): void {
    for (const reader = new Reader(bytes); !reader.done;) {
      const start = reader.at;
      if (rewrite?.(readInstruction(reader), out)) continue;
      reader.at = start;
      const opcode = readOpcode(reader);
      writeOpcode(out, opcode);
      for (const kind of opcode.immediates) this.immediate(reader, out, kind);
    }
  }

  relocateBody(body: Uint8Array, rewrite?: Rewrite): Uint8Array {
    const [reader, copy] = [new Reader(body), new Writer(body.length + 16)];
    copy.vector(readLocalGroups(reader), ({ count, type }) =>
      writeValType(copy.unsigned(count), type, this.typeOffset),
    );
    this.instructions(copy, body.subarray(reader.at), rewrite);
    return copy.finish();
  }

  body(out: Writer, body: Uint8Array, rewrite?: Rewrite): void {
    out.sized(this.relocateBody(body, rewrite));
  }

  private field(out: Writer, { type, mutable }: Field): void {
    writeValType(out, type, this.typeOffset);
    out.byte(Number(mutable));
  }

  typeGroup(out: Writer, group: readonly DefinedType[]): void {
    if (group.length !== 1) out.byte(FORM.rec).unsigned(group.length);
    for (const type of group) {
      if (type.sub) {
        out.byte(type.sub.final ? FORM.subFinal : FORM.sub);
        out.vector(type.sub.parents, (parent) => out.unsigned(parent + this.typeOffset));
      }
      if (type.form === "func") writeFuncType(out, type, this.typeOffset);
      else if (type.form === "array") this.field(out.byte(FORM.array), type.fields[0]);
      else out.byte(FORM.struct).vector(type.fields, (field) => this.field(out, field));
    }
  }

  table(out: Writer, { type, limits, init }: Table): void {
    if (init) out.bytes(TABLE_WITH_INIT);
    writeValType(out, type, this.typeOffset);
    out.bytes(limits.bytes);
    if (init) this.instructions(out, init.bytes);
  }

  global(out: Writer, global: Global): void {
    this.field(out, global);
    this.instructions(out, global.init!.bytes);
  }

  export(out: Writer, { name, kind, index }: Export): void {
    out.name(name).byte(EXTERNAL_KINDS.indexOf(kind)).unsigned(this.map(kind, index));
  }

  element(out: Writer, { mode, table, offset, type, items }: Element): void {
    const byIndex = typeof items[0] === "number";
    out.unsigned({ passive: 1, active: 2, declared: 3 }[mode] + (byIndex ? 0 : 4));
    if (offset) this.instructions(out.unsigned(this.map("table", table)), offset.bytes);
    if (byIndex) out.byte(0);
    else writeValType(out, type, this.typeOffset);
    out.vector<Element["items"][number]>(items, (item) =>
      typeof item === "number"
        ? out.unsigned(this.map("function", item))
        : this.instructions(out, item.bytes),
    );
  }

  data(out: Writer, { memory, offset, bytes }: Data): void {
    if (offset) this.instructions(out.unsigned(2).unsigned(this.map("memory", memory)), offset.bytes);
    else out.unsigned(1);
    out.sized(bytes);
  }
}
