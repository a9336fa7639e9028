// `.debug_line`: programs for a small machine whose states are the rows of the line table.
import { unlessDamaged } from "../../wasm/reader.js";
import { ATTRIBUTE } from "../dwarf/constants.js";
import { memoised } from "../memoised.js";
import { type Entry, type Unit } from "./debug-info.js";
import { DwarfReader, readValue, stringOf, unitsOf } from "./dwarf.js";
import type { Dwarf, Encoding, RawUnit } from "./dwarf.js";
import { joinPath } from "./paths.js";
import { rowWithoutLine, type Row, type SourceLine } from "./table.js";

const STANDARD = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  negateStatement: 6,
  constAddPc: 8,
  fixedAdvancePc: 9,
  setPrologueEnd: 10,
} as const;
const EXTENDED = { endSequence: 1, setAddress: 2 } as const;
const CONTENT = { path: 1, directory: 2 } as const;
const LAST_LINE = 2 ** 31 - 1;

interface Header {
  readonly addressStep: number;
  readonly defaultIsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** For each standard opcode from 1 on. The opcodes after them are special. */
  readonly operandCounts: Uint8Array;
  readonly files: readonly (string | undefined)[];
}

function readFilesBefore5(reader: DwarfReader, compDir: string): Header["files"] {
  const [directories, files]: [string[], (string | undefined)[]] = [[""], [undefined]];
  for (let directory; (directory = reader.string());) directories.push(directory);
  for (let name; (name = reader.string());) {
    files.push(joinPath(compDir, directories[reader.unsigned()] ?? "", name));
    // The file's time and size.
    reader.skipNumber();
    reader.skipNumber();
  }
  return files;
}

function readFiles5(dwarf: Dwarf, reader: DwarfReader, encoding: Encoding): Header["files"] {
  const readList = (): { path: string; directory: number }[] => {
    const format = Array.from({ length: reader.byte() }, () => [reader.unsigned(), reader.unsigned()]);
    return reader.vector(() => {
      const fields = new Map(format.map(([content, form]) => [content, readValue(reader, form, encoding)]));
      // Requiring a path also bounds the list: every entry then takes at least a byte.
      const path = stringOf(dwarf, fields.get(CONTENT.path)) ?? reader.malformed("no path");
      return { path, directory: Number(fields.get(CONTENT.directory) ?? 0) };
    });
  };
  const [compDir = "", ...others] = readList().map(({ path }) => path);
  return readList().map(({ path, directory }) => joinPath(compDir, others[directory - 1] ?? "", path));
}

function readHeader(dwarf: Dwarf, { start, offsetSize, reader }: RawUnit, compDir: string): Header {
  const version = reader.fixed(2);
  if (version < 2 || version > 5) reader.malformed("unknown version");
  const addressSize = version === 5 ? reader.take(2)[0] : 4;
  const header = new DwarfReader(reader.take(reader.fixed(offsetSize)));
  const addressStep = header.byte();
  // Operations per instruction, which only VLIW machines have.
  if (version >= 4) header.byte();
  return {
    addressStep,
    defaultIsStatement: header.byte() !== 0,
    lineBase: (header.byte() << 24) >> 24,
    lineRange: header.byte() || header.malformed("no line range"),
    operandCounts: header.take((header.byte() || header.malformed("no opcode base")) - 1),
    files:
      version === 5
        ? readFiles5(dwarf, header, { start, version, offsetSize, addressSize })
        : readFilesBefore5(header, compDir),
  };
}

/** Runs the program to the end of one sequence. Code that the linker dropped has no rows, and adds to `dropped`. */
function runSequence(
  { codeStart, codeLength }: Dwarf,
  reader: DwarfReader,
  header: Header,
  dropped?: SourceLine[],
): Row[] {
  const { addressStep, lineBase, lineRange, operandCounts, files } = header;
  const firstSpecial = operandCounts.length + 1;
  const rows: Row[] = [];
  let [address, file, line, isStatement] = [0, 1, 1, header.defaultIsStatement];
  // Linkers mark dropped code with the address 0, -1 or -2. The count of functions stands at 0.
  let isDropped = false;
  let endsPrologue = false;
  const addRow = (): void => {
    const [offset, path] = [codeStart + address, line > 0 && line <= LAST_LINE && files[file]];
    if (isDropped || !(address > 0 && address <= codeLength)) {
      if (path) dropped?.push({ file: path, line });
      return;
    }
    rows.push(path ? { offset, file: path, line, isStatement, endsPrologue } : rowWithoutLine(offset));
    endsPrologue = false;
  };

  for (;;) {
    const opcode = reader.byte();
    if (opcode >= firstSpecial) {
      address += addressStep * Math.floor((opcode - firstSpecial) / lineRange);
      line += lineBase + ((opcode - firstSpecial) % lineRange);
      addRow();
    } else if (opcode === STANDARD.extended) {
      const operation = new DwarfReader(reader.sized());
      const extended = operation.done ? undefined : operation.byte();
      if (extended === EXTENDED.endSequence) break;
      if (extended !== EXTENDED.setAddress) continue;
      address = operation.fixed(operation.bytes.length - 1);
      isDropped = address === 0;
    } else if (opcode === STANDARD.copy) addRow();
    else if (opcode === STANDARD.advancePc) address += addressStep * reader.unsigned();
    else if (opcode === STANDARD.advanceLine) line += reader.signed();
    else if (opcode === STANDARD.setFile) file = reader.unsigned();
    else if (opcode === STANDARD.negateStatement) isStatement = !isStatement;
    else if (opcode === STANDARD.setPrologueEnd) endsPrologue = true;
    else if (opcode === STANDARD.constAddPc)
      address += addressStep * Math.floor((255 - firstSpecial) / lineRange);
    else if (opcode === STANDARD.fixedAdvancePc) address += reader.fixed(2);
    else for (let count = operandCounts[opcode - 1]; count > 0; count--) reader.skipNumber();
  }
  if (rows.length === 0) return rows;
  // An optimiser that moves code may leave the rows out of order.
  rows.sort((left, right) => left.offset - right.offset);
  const end = address <= codeLength ? codeStart + address : 0;
  rows.push(rowWithoutLine(Math.max(end, rows.at(-1)!.offset)));
  return rows;
}

/** The line programs of a module, each of which is read when it is asked for. */
export class LinePrograms {
  private readonly programs: ReadonlyMap<number, RawUnit>;
  private readonly outlines: ReadonlyMap<number | undefined, Entry>;

  constructor(
    private readonly dwarf: Dwarf,
    units: readonly Unit[],
  ) {
    this.programs = new Map(unitsOf(dwarf, "line").map((raw) => [raw.start, raw]));
    const compiled = units.filter((unit) => !unit.isTypeUnit);
    this.outlines = new Map(compiled.map((unit) => [programOf(unit), unit.outline]));
  }

  /** Their offsets in `.debug_line`, by which the other methods know them. */
  get all(): number[] {
    return [...this.programs.keys()];
  }

  private readonly headerOf = memoised((start: number): { header: Header; body: number } | undefined => {
    const raw = this.programs.get(start);
    const compDir = this.outlines.get(start)?.string(ATTRIBUTE.compDir) ?? "";
    return (
      raw && unlessDamaged(() => ({ header: readHeader(this.dwarf, raw, compDir), body: raw.reader.at }))
    );
  });

  /** By the numbers that entries use. */
  filesOf(start: number): Header["files"] {
    return this.headerOf(start)?.header.files ?? [];
  }

  /** The sequences that are not empty, each as `run` gives it. */
  private sequencesOf<T>(start: number, run: (reader: DwarfReader, header: Header) => T[]): T[][] {
    const { header, body } = this.headerOf(start) ?? {};
    const read = (): T[][] => {
      const [reader, sequences] = [
        new DwarfReader(this.programs.get(start)!.reader.bytes, body),
        [] as T[][],
      ];
      while (!reader.done) sequences.push(run(reader, header!));
      return sequences.filter(({ length }) => length > 0);
    };
    return (header && unlessDamaged(read)) ?? [];
  }

  /** The lines of each function that the linker dropped. */
  droppedLines(): SourceLine[][] {
    const run = (reader: DwarfReader, header: Header): SourceLine[] => {
      const dropped: SourceLine[] = [];
      return runSequence(this.dwarf, reader, header, dropped).length === 0 ? dropped : [];
    };
    return this.all.flatMap((start) => this.sequencesOf(start, run));
  }

  /** In ascending order. */
  rowsOf(starts: readonly number[]): Row[] {
    const sequences = starts.flatMap((start) =>
      this.sequencesOf(start, (reader, header) => runSequence(this.dwarf, reader, header)),
    );
    const rows: Row[] = [];
    for (const sequence of sequences.sort(([left], [right]) => left.offset - right.offset)) {
      // Where functions were merged, their sequences overlap, and the first one counts.
      if (sequence[0].offset >= (rows.at(-1)?.offset ?? 0)) for (const row of sequence) rows.push(row);
    }
    return rows;
  }
}

/** The offset of a unit's line program, or -1. */
export const programOf = ({ outline }: Unit): number =>
  outline.unit.isSplit ? -1 : (outline.number(ATTRIBUTE.statementList) ?? -1);
