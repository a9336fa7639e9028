// Lines for a program of Go's own compiler, which writes no DWARF for WebAssembly.
//
// A function is a row of segments: basic blocks, cut after each call. A `br_table` at its start leads from Go's `pc` to
// a segment, so that it can be resumed. The `pc` also steps within one, at inlined code and at calls that never yield.
// The table has only the last line of each step.
import type { WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Scanner, type Code } from "../../wasm/scan.js";
import { rowWithoutLine, sameLine, type Row, type SourceLine } from "../lines/table.js";
import { indexAt, startOf } from "../positions.js";
import { are, returnPcAt } from "./frame.js";
import { readGoFunctions, type GoFunction } from "./function-table.js";

export interface GoLines {
  /** It reads only that function, and is quick when asked again about the same. */
  at(fid: number, pc: number): SourceLine | undefined;
  /** It reads all functions. */
  rows(): Row[];
  /** By `fid`. */
  readonly functions: ReadonlyMap<number, GoFunction>;
}

class FunctionLines {
  /** By instruction. */
  readonly lines: (SourceLine | undefined)[];
  /** The instructions since the last whose `pc` is known, and those of them that always run. */
  private stretch: number[] = [];
  private certain: number[] = [];
  private pc = 0;

  constructor(
    private readonly code: Code,
    private readonly table: GoFunction["lines"],
  ) {
    this.lines = new Array(code.length);
  }

  /** Where the earlier steps end cannot always be seen. They run together, so then each gets one instruction. */
  private endStretch(last: number): void {
    const { lines, table, stretch, certain, pc } = this;
    const marks = stretch.filter((index) => are(this.code, index, "nop"));
    const areMarked = marks.length === last - pc;
    let step = areMarked ? pc : last;
    for (const index of stretch) {
      lines[index] = table[step];
      if (areMarked && index === marks[step - pc]) step++;
    }
    if (!areMarked)
      certain
        .slice(0, Math.max(0, Math.min(last - pc, certain.length - 1)))
        .forEach((index, at) => (lines[index] = table[pc + at]));
    [this.stretch, this.certain, this.pc] = [[], [], last + 1];
  }

  /** Checks of the stack, of nil and of unwinding are no branches of the source. */
  private isRuntimeBranch(index: number): boolean {
    return (
      are(this.code, index, "br_if") ||
      (are(this.code, index, "if") && !are(this.code, index + 1, "i32.const", "local.set", "br"))
    );
  }

  /** Reads to the `end` of a segment, whose last `pc` is given, and returns the instruction after it. */
  segment(start: number, last: number): number {
    const { code } = this;
    let [index, depth] = [start, 0];
    let resumesAt: number | undefined;
    for (; index < code.length && !(depth === 0 && are(this.code, index, "end")); index++) {
      const { flow, isStructure } = code.opcode(index);
      if (!this.isRuntimeBranch(index) && (!isStructure || are(this.code, index, "nop"))) {
        this.stretch.push(index);
        if (depth === 0) this.certain.push(index);
      }
      depth += flow === "open" ? 1 : flow === "close" ? -1 : 0;
      resumesAt = returnPcAt(code, index) ?? resumesAt;
      if (flow !== "call" || resumesAt === undefined) continue;
      if (resumesAt > this.pc && resumesAt <= last) this.endStretch(resumesAt - 1);
      resumesAt = undefined;
    }
    this.endStretch(last);
    return index + 1;
  }
}

/** Nothing if the code does not have the shape that the table speaks of. */
function linesOf(code: Code, table: GoFunction["lines"]): (SourceLine | undefined)[] {
  const reader = new FunctionLines(code, table);
  const dispatch = code.opcodeIds.indexOf(OP.br_table.id);
  if (dispatch < 0) {
    reader.segment(
      code.opcodeIds.findIndex((id) => id !== OP.block.id && id !== OP.loop.id),
      table.length - 1,
    );
    return reader.lines;
  }
  // The last segment has one slot, however many steps it has.
  const segments = code.instruction(dispatch).values;
  if (segments.length > table.length) return [];
  for (let [pc, index] = [0, dispatch + 2]; pc < segments.length; pc++) {
    if (segments[pc + 1] !== segments[pc])
      index = reader.segment(index, pc + 1 < segments.length ? pc : table.length - 1);
  }
  return reader.lines;
}

function rowsOf(code: Code, lines: readonly (SourceLine | undefined)[]): Row[] {
  const rows: Row[] = [];
  let last: SourceLine | undefined;
  for (let index = 0; index <= code.length; index++) {
    const [source, offset] = [lines[index], startOf(code) + code.pcs[index]];
    if (sameLine(source, last)) continue;
    rows.push(source ? { offset, ...source, isStatement: true } : rowWithoutLine(offset));
    last = source;
  }
  return rows;
}

export function readGoLines(module: WasmModule): GoLines | undefined {
  const functions = readGoFunctions(module);
  if (!functions) return undefined;
  const scanner = new Scanner(module, new Set());
  let latest: { code: Code; lines: (SourceLine | undefined)[] } | undefined;
  const read = (fid: number): NonNullable<typeof latest> => {
    if (latest?.code.fid === fid) return latest;
    const code = scanner.scan(fid - module.imported.function.length);
    return (latest = { code, lines: linesOf(code, functions.get(fid)!.lines) });
  };
  const fids = [...functions.keys()];
  if (!fids.some((fid) => read(fid).lines.some(Boolean))) return undefined;
  return {
    functions,
    at(fid, pc) {
      const { code, lines } = functions.has(fid) ? read(fid) : {};
      return code && pc >= code.pcs[0] && pc < code.body.length ? lines![indexAt(code, pc)] : undefined;
    },
    rows: () => fids.flatMap((fid) => rowsOf(read(fid).code, read(fid).lines)),
  };
}
