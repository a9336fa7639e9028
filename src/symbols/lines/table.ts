// The lines of a module, whichever format they came from.
import { entryOf } from "../../state/grouping.js";
import { readLocalGroups } from "../../wasm/entries.js";
import type { WasmModule } from "../../wasm/module.js";
import { Reader } from "../../wasm/reader.js";
import { memoised } from "../memoised.js";
import { startOf } from "../positions.js";
import { countUpTo, pieceAt } from "../search.js";
import { joinPath, sharesSuffix } from "./paths.js";

export interface SourceLine {
  readonly file: string;
  readonly line: number;
}

export interface Place {
  readonly fid: number;
  readonly pc: number;
}

/** Holds from an offset in the module until the next row. Line 0 stands for code without a line. */
export interface Row extends SourceLine {
  readonly offset: number;
  readonly isStatement: boolean;
  readonly endsPrologue?: boolean;
}

export const rowWithoutLine = (offset: number): Row => ({ offset, file: "", line: 0, isStatement: false });

export const sameLine = (left?: SourceLine, right?: SourceLine): boolean =>
  left?.line === right?.line && left?.file === right?.file;

export class LineTable {
  private readonly offsets: Uint32Array;
  /** Neighbours on one line share an object. */
  private readonly lines: (SourceLine | undefined)[] = [];
  private readonly isStatement: Uint8Array;
  private readonly bodyStarts: Uint32Array;
  private readonly firstFid: number;
  private readonly prologueEnds: number[] = [];
  private lastFound = 0;

  /** `rows` ascend. Of several at one offset, the last counts. */
  constructor(
    private readonly module: WasmModule,
    rows: readonly Row[],
  ) {
    const [offsets, isStatement] = [new Uint32Array(rows.length + 2), new Uint8Array(rows.length + 1)];
    this.lines.push(undefined);
    for (const row of rows) {
      const [last, previous] = [this.lines.length - 1, this.lines.at(-1)];
      const index = offsets[last] === row.offset ? last : last + 1;
      const continues = sameLine(row, previous);
      isStatement[index] = Number(row.isStatement) | (continues ? isStatement[index] : 0);
      offsets[index] = row.offset;
      if (row.endsPrologue) this.prologueEnds.push(row.offset);
      if (continues) this.lines[index] = previous;
      else this.lines[index] = row.line > 0 ? { file: row.file, line: row.line } : undefined;
    }
    // With a row before and an offset after all others, a search needs no special cases.
    offsets[this.lines.length] = 2 ** 32 - 1;
    [this.offsets, this.isStatement] = [offsets, isStatement];
    this.bodyStarts = Uint32Array.from(module.bodies, (body) => startOf({ module, body }));
    this.firstFid = module.imported.function.length;
  }

  private rowAt(offset: number): number {
    const { offsets, lastFound } = this;
    if (offsets[lastFound] <= offset) {
      if (offset < offsets[lastFound + 1]) return lastFound;
      if (offset < offsets[lastFound + 2]) return ++this.lastFound;
    }
    return (this.lastFound = pieceAt(offsets, offset, this.lines.length));
  }

  at(fid: number, pc: number): SourceLine | undefined {
    const position = fid - this.firstFid;
    if (!(pc >= 0 && pc < this.module.bodies[position]?.length)) return undefined;
    return this.lines[this.rowAt(this.bodyStarts[position] + pc)];
  }

  /** The lowest line of a function, in the file where its code starts. */
  firstLineOf(fid: number): SourceLine | undefined {
    const position = fid - this.firstFid;
    const start = this.bodyStarts[position];
    const end = start + this.module.bodies[position].length;
    let first: SourceLine | undefined;
    for (let row = this.rowAt(start); this.offsets[row] < end; row++) {
      const source = this.lines[row];
      if (source && (!first || (source.file === first.file && source.line < first.line))) first = source;
    }
    return first;
  }

  afterPrologue(fid: number): number | undefined {
    const position = fid - this.firstFid;
    const start = this.bodyStarts[position];
    const ends = this.prologueEnds;
    const pc = (ends[countUpTo(start - 1, ends.length, (at) => ends[at])] ?? Infinity) - start;
    return pc < this.module.bodies[position]?.length ? pc : undefined;
  }

  files(): Set<string> {
    const files = new Set<string>();
    for (const each of this.lines) if (each) files.add(each.file);
    return files;
  }

  /** For each file that a path may mean, the places on each of its lines. The lines ascend. */
  private readonly statementsIn = memoised((path: string): (readonly [line: number, Place[]])[][] => {
    const [wanted, files] = [joinPath(path), this.files()];
    // A full path names one file, even if it is also the end of another.
    const matching = files.has(wanted) ? [wanted] : [...files].filter((each) => sharesSuffix(each, wanted));
    const byFile = new Map(matching.map((each) => [each, new Map<number, Place[]>()]));
    this.forEachStatement(({ file, line }, fid, pc) => {
      if (byFile.has(file)) entryOf(byFile.get(file)!, line, () => []).push({ fid, pc });
    });
    return [...byFile.values()].map((lines) => [...lines].sort(([left], [right]) => left - right));
  });

  linesOf(file: string): number[] {
    const lines = new Set(
      this.statementsIn(file)
        .flat()
        .map(([line]) => line),
    );
    return [...lines].sort((left, right) => left - right);
  }

  placesOf(file: string, line: number): Place[] {
    return this.statementsIn(file).flatMap(
      (lines) => lines[countUpTo(line - 1, lines.length, (at) => lines[at][0])]?.[1] ?? [],
    );
  }

  /** Visits the first statement of each stretch of code on one line. */
  private forEachStatement(visit: (source: SourceLine, fid: number, pc: number) => void): void {
    this.module.bodies.forEach((body, position) => {
      const start = this.bodyStarts[position];
      const reader = new Reader(body);
      readLocalGroups(reader);
      let visited: SourceLine | undefined;
      for (let row = this.rowAt(start + reader.at); this.offsets[row] < start + body.length; row++) {
        const source = this.lines[row];
        if (!source || sameLine(source, visited)) continue;
        visited = this.isStatement[row] ? source : undefined;
        if (visited) visit(source, this.firstFid + position, Math.max(reader.at, this.offsets[row] - start));
      }
    });
  }
}
