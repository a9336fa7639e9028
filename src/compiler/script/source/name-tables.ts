// The tables from which `%v` takes the names of enumerators, and of what pointers lead to. The runtime reads them.
import { valueOfTerm } from "../../../symbols/dwarf/location.js";
import { qualifiedNameOf } from "../../../symbols/dwarf/names.js";
import { enumText } from "../../../symbols/dwarf/notation.js";
import { sizeOf, type EnumType, type SourceType } from "../../../symbols/dwarf/types.js";
import type { Unit } from "../../../symbols/lines/debug-info.js";
import { memoised } from "../../../symbols/memoised.js";
import type { SourceProgram } from "../../../symbols/program/index.js";
import { initialSlots } from "../../../wasm/table-slots.js";
import { Writer } from "../../../wasm/writer.js";
import type { Expr } from "../tree.js";
import { addressOfBytes } from "./builder.js";

/** A name for `size` numbers from `start` on. */
interface Named {
  readonly name: string;
  readonly start: bigint;
  readonly size: number;
}

/** Each has its start in 8 bytes, its size and the length of its name in 4 each, and the name. A size of 0 ends them. */
function tableOf(entries: readonly Named[]): Expr {
  const out = new Writer();
  for (const { name, start, size } of [
    ...entries.filter((each) => each.size > 0),
    { name: "", start: 0n, size: 0 },
  ]) {
    const [text, head] = [new TextEncoder().encode(name), new DataView(new ArrayBuffer(16))];
    head.setBigUint64(0, start, true);
    head.setUint32(8, size, true);
    head.setUint32(12, text.length, true);
    out.bytes(new Uint8Array(head.buffer)).bytes(text);
  }
  return addressOfBytes(out.finish());
}

export class NameTables {
  private slots?: Expr;

  constructor(private readonly program: SourceProgram) {}

  readonly enumerators = memoised((type: EnumType & SourceType): Expr =>
    tableOf(type.enumerators.map(({ value }) => ({ name: enumText(type, value), start: value, size: 1 }))),
  );

  readonly statics = memoised((unit: Unit | undefined): Expr => {
    const { program } = this;
    const entries = (unit ? program.staticsOf(unit) : []).flatMap((entry) => {
      const location = program.locate(entry);
      const start = location.kind === "memory" ? valueOfTerm(location.address) : undefined;
      return start === undefined
        ? []
        : { name: qualifiedNameOf(entry)!, start, size: sizeOf(program.typeOf(entry)) };
    });
    return tableOf(entries);
  });

  /** A pointer to a function is its place in the first table. */
  get functions(): Expr {
    const { program } = this;
    return (this.slots ??= tableOf(
      (initialSlots(program.module)[0] ?? []).flatMap((fid, slot) =>
        fid < 0 ? [] : { name: program.name(fid), start: BigInt(slot), size: 1 },
      ),
    ));
  }
}
