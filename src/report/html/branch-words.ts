// Words for the ways of each branch.
import { printable } from "../../diagnostics/render.js";
import { groupBy } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { memoised } from "../../symbols/memoised.js";
import type { ModuleReport } from "../context.js";
import { isSwitchRow, mergeCopies, splitBranches, type Branch } from "../coverage/branches.js";
import type { FileCoverage } from "../coverage/files.js";
import { hasSourceLine } from "../site-counts.js";
import { pageNumber, type PageWay } from "./page-data.js";

/** They tell what the instruction did, and so claim nothing of a condition in the source. */
function machineWords(row: Row | undefined, way: number): string {
  if (!row || isSwitchRow(row)) return `way ${way + 1}`;
  return (row.probe!.includes(":br_if:") ? ["jumped", "fell through"] : ["first arm", "other arm"])[way];
}

export const instructionWays = ({ row, ways }: Branch): PageWay[] =>
  ways.map((count, way) => [pageNumber(count), machineWords(row, way)]);

/** The branches of one module. */
export class BranchWords {
  readonly all: readonly Branch[];
  private readonly byLine: Map<string, Branch[]>;
  private readonly destinationsIn = memoised((fid: number) => this.report.context.destinations?.(fid));

  constructor(private readonly report: ModuleReport) {
    const { rows, context } = report;
    this.all = splitBranches(rows, context).branches;
    const located = this.all.length > 0 ? mergeCopies(this.all.filter(hasSourceLine), context) : [];
    this.byLine = groupBy(located, ({ row }) => `${row.line} ${row.file}`);
  }

  /** Where each way leads, unless that would not tell them apart. */
  private wordsFor({ row, ways }: Branch): string[] {
    const words = ways.map((_, way) => {
      const { file, line } = this.destinationsIn(row.fid!)?.get(row.pc!)?.[way] ?? {};
      if (file === undefined) return machineWords(row, way);
      if (file !== row.file) return `to ${printable(file.split("/").at(-1)!)}:${line}`;
      return line === row.line ? "stays on this line" : `to line ${line}`;
    });
    return new Set(words).size > 1 ? words : ways.map((_, way) => machineWords(row, way));
  }

  /** The branches of a line. Only those of a single build are known to lead where this module's do. */
  waysOn({ file, branches, modules }: FileCoverage, line: number): PageWay[][] | undefined {
    const own = modules.length === 1 ? this.byLine.get(`${line} ${file}`) : undefined;
    return branches.get(line)?.map((counts, position) => {
      const words = own && this.wordsFor(own[position]);
      return counts.map((count, way) => [pageNumber(count), words?.[way] ?? machineWords(undefined, way)]);
    });
  }
}
