// The allocator's code outside its entries: functions of its own, and parts that an optimiser has inlined elsewhere.
import { OP } from "../../../wasm/opcodes/index.js";
import type { Code } from "../../../wasm/scan.js";
import type { Step, ValueFlow } from "../../../wasm/value-flow.js";
import { addressOf, calleeOf, type CodeIndex } from "./code-index.js";
import { allocates, frees, select, type Entries } from "./entry.js";
import { headerLoads, loadsAhead, SIZE_WORD, ZIG_HEADER, type Header } from "./headers.js";
import { InlinedRequests } from "./inlined.js";

/** Smaller offsets are those of fields, not the addresses of variables. */
const LEAST_ADDRESS = 1024;
/** An allocator's variables lie within this many bytes. */
const VARIABLES_SPAN = 2048;
/** So many calls below an entry, its own functions have ended. */
const OWN_DEPTH = 3;
/** With this mask, `free` clears a flag in the next block's header. */
const IN_USE_MASK = -2;

export interface OtherCode {
  /** The functions that only work for the allocator. */
  readonly inner: Set<number>;
  /** The functions that hold a `realloc` or `memalign` which the bookkeeping can follow. */
  readonly inlined: Map<number, InlinedRequests>;
  /** The functions that hold other parts of it, so that some requests go unseen. */
  readonly unexplained: Set<number>;
}

/** The constant addresses in some accesses of a function. */
function variablesOf(
  index: CodeIndex,
  code: Code | undefined,
  isWanted: (access: Step) => boolean,
): number[] {
  const steps = (code && index.flowOf(code)?.steps) ?? [];
  return steps
    .filter((step) => step.memarg && isWanted(step))
    .map((step) => addressOf(step)!.offset)
    .filter((offset) => offset >= LEAST_ADDRESS);
}

/** Gives a test of whether a function writes the variables that allocating and freeing have in common. */
function variableTest(index: CodeIndex, entries: Entries, header?: Header): (code: Code) => boolean {
  const [inMalloc, inFree] = [allocates, frees].map((side) => {
    const fids = index.reachedFrom(select(entries, side).keys(), header === SIZE_WORD ? 0 : 1);
    // Of a callee only the arrays count, such as lists by size. Its plain variables may be those of a panic.
    const isWanted = (fid: number) => (access: Step) =>
      entries.has(fid) || access.operands[0].source !== undefined;
    return new Set([...fids].flatMap((fid) => variablesOf(index, index.codeOf(fid), isWanted(fid))));
  });
  const common = [...inMalloc].filter((address) => inFree.has(address)).sort((left, right) => left - right);
  const [low, high] = [common[0], common[common.length - 1]];
  if (common.length < 2 || high - low > VARIABLES_SPAN) return () => false;
  // dlmalloc's are one structure. Zig's are arrays, which may be linked twice with other variables in between.
  const isVariable = (address: number): boolean =>
    header === ZIG_HEADER ? common.includes(address) : address >= low && address <= high;
  const mentionsOne = (code: Code): boolean =>
    [...index.constantsOf(code)].some(isVariable) ||
    code.indicesOf(OP["i32.store"]).some((at) => isVariable(Number(code.instruction(at).memarg!.offset)));
  return (code) =>
    mentionsOne(code) && variablesOf(index, code, ({ opcode }) => opcode.writes === true).some(isVariable);
}

/** Whether the function reads the header of a block that it passes to the allocator. */
function handlesBlocks({ steps }: ValueFlow, entries: Entries): boolean {
  const passed = steps.flatMap((step) => (entries.has(calleeOf(step) ?? -1) ? step.operands : []));
  const sources = new Set(passed.flatMap(({ source }) => source ?? []));
  return steps.some(
    (step) => addressOf(step)?.offset === -SIZE_WORD.bytes && sources.has(step.operands[0].source!),
  );
}

export function findOtherCode(index: CodeIndex, entries: Entries, header?: Header): OtherCode {
  const calleesOf = (side: typeof frees, isWanted: (fid: number) => boolean): Set<number> =>
    new Set(
      [...index.reachedFrom(select(entries, side).keys(), 1)].filter(
        (fid) => !entries.has(fid) && isWanted(fid),
      ),
    );
  // An allocator that is little optimised reads its headers through short functions.
  const accessors = calleesOf(frees, (fid) => header === SIZE_WORD && index.isAccessor(fid));
  // Only the functions of Zig's C library call the heap below it.
  const zigHeap = calleesOf(allocates, (fid) => header === ZIG_HEADER && index.countsZeros(fid));
  const writers = new Set(index.functions.filter(variableTest(index, entries, header)).map(({ fid }) => fid));
  const own = index.reachedFrom(entries.keys(), OWN_DEPTH);
  const hasFree = select(entries, frees).size > 0;

  const kindOf = (code: Code): InlinedRequests | "inner" | "unexplained" | undefined => {
    const { fid } = code;
    if (own.has(fid)) return accessors.has(fid) || writers.has(fid) ? "inner" : undefined;
    const readsHeaders = header !== undefined && headerLoads(code, header).length > 0;
    if (!hasFree && readsHeaders && (header === ZIG_HEADER || index.constantsOf(code).has(IN_USE_MASK)))
      return "unexplained";
    if (index.calls(fid, (callee) => zigHeap.has(callee))) return "unexplained";
    const writes = writers.has(fid);
    const asks = index.calls(fid, (callee) => entries.has(callee));
    const usesAccessors = index.calls(fid, (callee) => accessors.has(callee));
    const mayHoldRequests =
      asks &&
      header !== ZIG_HEADER &&
      (writes ||
        usesAccessors ||
        index.calls(fid, (callee) => writers.has(callee) && !entries.has(callee)) ||
        loadsAhead(code, SIZE_WORD).length > 0);
    const flow = mayHoldRequests ? index.flowOf(code) : undefined;
    const requests = flow && new InlinedRequests(flow, entries, index);
    if (requests?.marks.size) return requests;
    if (!writes) return undefined;
    if (header === SIZE_WORD && !asks) return "inner";
    // Code that writes the variables and has no block in hand only sets the heap up.
    const setsUp =
      header === SIZE_WORD && !readsHeaders && !usesAccessors && flow && !handlesBlocks(flow, entries);
    return setsUp ? undefined : "unexplained";
  };

  const found: OtherCode = { inner: new Set(), inlined: new Map(), unexplained: new Set() };
  for (const code of index.functions.filter(({ fid }) => !entries.has(fid))) {
    const kind = kindOf(code);
    if (typeof kind === "string") found[kind].add(code.fid);
    else if (kind) found.inlined.set(code.fid, kind);
  }
  return found;
}
