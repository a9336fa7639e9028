// Writes the stream that metadata.ts describes.
import { Writer } from "../wasm/writer.js";
import { LANES, LONG_CODE_STARTS, SHORT_CODES } from "./abi.js";
import type { Step } from "./metadata.js";

const SMALL_PC_BITS = 10;
const SMALL_ADDRESS_LIMIT = 2 ** 19;

interface CountedStep extends Step {
  uses: number;
  code: number;
}

interface OpenGroup {
  /** -1 for the script. */
  readonly fid: number;
  readonly fname: number;
  readonly steps: CountedStep[];
}

export class MetadataWriter {
  private readonly dictionary: CountedStep[] = [];
  private readonly stepsByColumn: Map<number | string, CountedStep>[] = [];
  private readonly groups: OpenGroup[] = [];
  private readonly cursors = new Array<number>(LANES).fill(0);
  private pc = 0;
  private readonly lines = new Writer();
  private run = { rows: 0, file: 0, line: 0 };
  private lastRun = this.run;

  beginGroup(fid: number, fname: number): void {
    this.groups.push({ fid, fname, steps: [] });
    this.pc = 0;
  }

  /** A row without an address leaves its lane where it is. */
  row(column: number, lane: number, pc: number, address: number | undefined, file = 0, line = 0): void {
    const addressChange = address === undefined ? 0 : address - this.cursors[lane];
    const step = this.stepOf(column, pc - this.pc, addressChange);
    step.uses++;
    this.groups[this.groups.length - 1].steps.push(step);
    this.cursors[lane] += addressChange;
    this.pc = pc;
    if (file !== this.run.file || line !== this.run.line) {
      this.endRun();
      this.run = { rows: 0, file, line };
    }
    this.run.rows++;
  }

  private stepOf(column: number, pcChange: number, addressChange: number): CountedStep {
    // A small integer is a much faster key than a string.
    const isSmall = pcChange >> SMALL_PC_BITS === 0 && Math.abs(addressChange) < SMALL_ADDRESS_LIMIT;
    const key = isSmall ? (addressChange << SMALL_PC_BITS) | pcChange : `${pcChange} ${addressChange}`;
    const known = (this.stepsByColumn[column] ??= new Map());
    let step = known.get(key);
    if (!step) {
      known.set(key, (step = { column, pcChange, addressChange, uses: 0, code: 0 }));
      this.dictionary.push(step);
    }
    return step;
  }

  private endRun(): void {
    const { rows, file, line } = this.run;
    if (rows === 0) return;
    const isNewFile = file !== this.lastRun.file;
    this.lines.unsigned(2 * rows + Number(isNewFile));
    if (isNewFile) this.lines.unsigned(file);
    this.lines.signed(line - this.lastRun.line);
    this.lastRun = this.run;
  }

  finish(columns: number): Uint8Array {
    const out = new Writer().unsigned(columns);
    this.dictionary.sort((left, right) => right.uses - left.uses).forEach((step, code) => (step.code = code));
    out.vector(this.dictionary, (step) =>
      out.unsigned(step.column).signed(step.pcChange).signed(step.addressChange),
    );
    for (const { fid, fname, steps } of this.groups) {
      if (steps.length === 0) continue;
      out
        .unsigned(steps.length)
        .unsigned(fid + 1)
        .unsigned(fname);
      for (const { code } of steps) {
        const excess = code - SHORT_CODES;
        if (excess < 0) out.byte(code);
        else
          out.byte(SHORT_CODES + (excess % LONG_CODE_STARTS)).unsigned(Math.floor(excess / LONG_CODE_STARTS));
      }
    }
    if (this.run.file !== 0) this.endRun();
    return out.byte(0).bytes(this.lines.finish()).finish();
  }
}
