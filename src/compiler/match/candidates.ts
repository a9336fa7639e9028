// The probes whose event is at each instruction of one function. Their predicates are yet to be tried.
import type { Probe } from "../script/program.js";
import { OPCODES } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import type { Boundaries, Boundary } from "./blocks.js";
import { byRank, type ProbesByEvent } from "./probe-index.js";

export interface Candidate {
  readonly probe: Probe;
  /** For a probe on no opcode. */
  readonly boundary: Boundary | undefined;
}

export class Candidates {
  /** By instruction, those on no opcode. */
  private readonly others: (Candidate[] | undefined)[];
  /** By the id of the opcode. */
  private readonly onOpcodes: (Candidate[] | undefined)[] = Array(OPCODES.length);

  constructor(
    private readonly code: Code,
    probes: readonly ProbesByEvent[],
    boundariesOf: (probe: Probe) => Boundaries,
  ) {
    this.others = Array(code.length);
    for (const probe of probes.flatMap(({ others }) => others).sort(byRank)) {
      for (const boundary of boundariesOf(probe)) {
        const here = this.others[boundary.index];
        if (here) here.push({ probe, boundary });
        else this.others[boundary.index] = [{ probe, boundary }];
      }
    }
    for (const { id } of code.opcodes) {
      if (probes.every(({ byOpcode }) => byOpcode[id].length === 0)) continue;
      const ranked = probes.flatMap(({ byOpcode }) => byOpcode[id]).sort(byRank);
      this.onOpcodes[id] = ranked.map((probe) => ({ probe, boundary: undefined }));
    }
  }

  /** The first instruction from `index` on that has any, or else the length of the code. */
  next(index: number): number {
    const { opcodeIds } = this.code;
    while (index < opcodeIds.length && !this.others[index] && !this.onOpcodes[opcodeIds[index]]) index++;
    return index;
  }

  /** In the order of their ranks. */
  at(index: number): readonly Candidate[] {
    const others = this.others[index];
    const own = this.onOpcodes[this.code.opcodeIds[index]];
    if (!others || !own) return others ?? own ?? [];
    return [...own, ...others].sort((left, right) => byRank(left.probe, right.probe));
  }
}
