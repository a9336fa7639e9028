// The questions that the search for an allocator asks about a module's functions. Each is answered once.
import { entryOf } from "../../../state/grouping.js";
import { OP } from "../../../wasm/opcodes/index.js";
import type { Code } from "../../../wasm/scan.js";
import { ValueFlow, type Step, type Value } from "../../../wasm/value-flow.js";

/** Following values takes time for each local at each branch. Past this product, a function is not followed. */
const MOST_WORK = 50_000_000;

const LONGEST_ACCESSOR = 40;
/** `local.get`, `i32.const`, `i32.add` and `end`. */
const SUM_LENGTH = 4;

export const constantAt = (code: Code, index: number): number | undefined =>
  code.opcodeIds[index] === OP["i32.const"].id ? code.instruction(index).values[0] : undefined;

export const calleeOf = ({ opcode, values }: Step): number | undefined =>
  opcode === OP.call || opcode === OP.return_call ? values[0] : undefined;

export const isCall = ({ opcode }: Step): boolean => opcode.flow === "call" || opcode.flow === "tailcall";

/** What a load or store accesses. */
export const addressOf = ({ memarg, operands: [base] }: Step): Value | undefined =>
  memarg && { source: base.source, offset: base.offset + Number(memarg.offset) };

export class CodeIndex {
  private readonly byFid: ReadonlyMap<number, Code>;
  private readonly callees = new Map<number, ReadonlySet<number>>();

  constructor(readonly functions: readonly Code[]) {
    this.byFid = new Map(functions.map((code) => [code.fid, code]));
  }

  /** Nothing, for an import. */
  codeOf(fid: number): Code | undefined {
    return this.byFid.get(fid);
  }

  /** The functions that it calls directly. */
  calleesOf(fid: number): ReadonlySet<number> {
    return entryOf(this.callees, fid, () => {
      const code = this.codeOf(fid);
      return new Set(code && code.indicesOf(OP.call, OP.return_call).map((at) => code.firstIndex(at)));
    });
  }

  calls(fid: number, isWanted: (callee: number) => boolean): boolean {
    return [...this.calleesOf(fid)].some(isWanted);
  }

  /** These functions, and those that they reach by so many direct calls. */
  reachedFrom(fids: Iterable<number>, calls: number): Set<number> {
    const reached = new Set(fids);
    for (let round = 0; round < calls; round++)
      for (const fid of [...reached]) this.calleesOf(fid).forEach((callee) => reached.add(callee));
    return reached;
  }

  /** Whether the function is short and calls nothing, as one that reads or writes a field is. */
  isAccessor(fid: number): boolean {
    const code = this.codeOf(fid);
    return (
      code !== undefined && code.length <= LONGEST_ACCESSOR && !code.contains(({ flow }) => flow === "call")
    );
  }

  /** The function's result, if all it does is add a constant to a parameter. */
  private sumOf(fid: number): Value | undefined {
    const code = this.codeOf(fid);
    const [result] = code?.length === SUM_LENGTH ? new ValueFlow(code).returned : [];
    return result?.source?.param === undefined ? undefined : result;
  }

  countsZeros(fid: number): boolean {
    return this.codeOf(fid)?.opcodeIds.includes(OP["i32.clz"].id) ?? false;
  }

  constantsOf(code: Code): Set<number> {
    return new Set(code.indicesOf(OP["i32.const"]).map((index) => constantAt(code, index)!));
  }

  flowOf(code: Code): ValueFlow | undefined {
    return code.length * code.localCount > MOST_WORK
      ? undefined
      : new ValueFlow(code, (fid) => this.sumOf(fid));
  }
}
