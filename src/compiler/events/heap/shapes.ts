// The `malloc` and `free` of dlmalloc, its port to Rust, emmalloc and Zig's C library, by what their code looks like.
import { OP } from "../../../wasm/opcodes/index.js";
import type { Code } from "../../../wasm/scan.js";
import { isAt, partsOf, type ValueFlow } from "../../../wasm/value-flow.js";
import { addressOf, isCall, type CodeIndex } from "./code-index.js";
import type { Entry, Family, Part } from "./entry.js";
import { SIZE_WORD, ZIG_HEADER, type Header } from "./headers.js";

interface Shape {
  readonly family: Family;
  /** Each function has one constant of each list. */
  readonly inMalloc: readonly (readonly number[])[];
  readonly inFree: readonly (readonly number[])[];
  /** `malloc` compares the size with one of these, or adds it. */
  readonly limits: readonly number[];
  readonly header: Header;
}

/** The largest small request, for blocks that are aligned to 8 and to 16, as `<=` and `<` have it. */
const SMALL_LIMITS = [244, 245, 236, 237];
/** A chunk of 256 bytes or more goes into a tree, whose branches are told by the bits from 25 down. */
const DLMALLOC = {
  inMalloc: [SMALL_LIMITS, [-8], [25], [31]],
  inFree: [[-8], [-2], [3], [255, 256]],
  limits: SMALL_LIMITS,
  header: SIZE_WORD,
};
/** The largest request of Rust's port. */
const RUST_LIMITS = [-65587, -65588];
/** The steps from a size to its list of free regions. */
const EMMALLOC_BUCKETS = [[110], [71], [63]];

const SHAPES: readonly Shape[] = [
  { ...DLMALLOC, family: "rust heap", inMalloc: [RUST_LIMITS, ...DLMALLOC.inMalloc] },
  // Older versions compute that limit, and reach their headers through short functions.
  {
    ...DLMALLOC,
    family: "rust heap",
    inMalloc: [SMALL_LIMITS, [-65536], [-9], [31]],
    inFree: [[-2], [3], [255, 256]],
  },
  { ...DLMALLOC, family: "c" },
  {
    family: "c",
    inMalloc: EMMALLOC_BUCKETS,
    inFree: EMMALLOC_BUCKETS,
    limits: [-56, -57, 3],
    header: SIZE_WORD,
  },
];

/** Shorter functions are no `malloc` of these, whatever constants they have. */
const LEAST_MALLOC = 150;
const MOST_PARAMS = 3;
const ENOMEM = 48;

const takesWords = ({ type: { params, results } }: Code, resultCount: number): boolean =>
  params.length > 0 &&
  params.length <= MOST_PARAMS &&
  results.length === resultCount &&
  [...params, ...results].every(({ kind }) => kind === "i32");

function hasConstants(index: CodeIndex, code: Code, lists: Shape["inMalloc"]): boolean {
  const constants = index.constantsOf(code);
  return lists.every((list) => list.some((value) => constants.has(value)));
}

/** The parameter that meets a limit first. Past the head of a loop, only its local tells it. */
function sizeParam({ code, steps }: ValueFlow, { limits }: Shape): number | undefined {
  for (const [at, { opcode, operands }] of steps.entries()) {
    if ((opcode.category !== "compare" && opcode !== OP["i32.add"]) || operands.length < 2) continue;
    const [size, limit] = operands;
    if (limit.source || !limits.includes(limit.offset) || size.offset !== 0) continue;
    const read = steps[at - 2];
    const local = size.source?.param ?? (read.opcode === OP["local.get"] ? read.values[0] : Infinity);
    return local < code.type.params.length ? local : undefined;
  }
}

/** The parameter whose header the function reads before it does anything else. */
function blockParam({ steps }: ValueFlow, { bytes }: Header): number | undefined {
  const first = steps.find(
    (step) => step.memarg || (isCall(step) && step.result?.source?.param === undefined),
  );
  const address = first && !first.opcode.writes ? (addressOf(first) ?? first.operands[0]) : undefined;
  // The word ahead of the header is where dlmalloc's chunk starts, and where emmalloc's last region ends.
  return address?.offset === -bytes || address?.offset === -2 * bytes ? address.source?.param : undefined;
}

const partsWith = (code: Code, at: number, ...parts: Part[]): Part[] =>
  code.type.params.map((_, param) => parts[param - at] ?? "other");

function findFrees(
  index: CodeIndex,
  { family, inFree, header }: Omit<Shape, "inMalloc" | "limits">,
  mallocs: ReadonlyMap<number, Entry>,
): [number, Entry][] {
  return index.functions.flatMap((code): [number, Entry][] => {
    if (!takesWords(code, 0) || !hasConstants(index, code, inFree)) return [];
    const flow = index.flowOf(code);
    const block = flow && blockParam(flow, header);
    if (!flow || block === undefined) return [];
    // Code that only checks a header on its way to `free` has some of its constants, but links no chunks.
    if (flow.steps.filter(({ opcode }) => opcode.writes).length < (header === SIZE_WORD ? 6 : 2)) return [];
    if (index.calls(code.fid, (callee) => mallocs.has(callee))) return [];
    const parts =
      family === "c"
        ? partsWith(code, block, "block")
        : partsWith(code, block, "block", "old size", "alignment");
    return [[code.fid, { family, role: family === "c" ? "free" : "inner_free", parts }]];
  });
}

/** Zig's writes the size into a header, and its heap finds a size's class by counting leading zeros. */
function isZigMalloc(index: CodeIndex, code: Code): boolean {
  if (code.type.params.length !== 1 || code.indicesOf(OP["i64.store"]).length !== 1) return false;
  if (![...index.reachedFrom([code.fid], 1)].some((fid) => index.countsZeros(fid))) return false;
  const { steps = [], params = [], returned = [] } = index.flowOf(code) ?? {};
  const store = steps.find(({ opcode }) => opcode === OP["i64.store"]);
  return (
    store !== undefined &&
    store.operands[1].source?.opcode === OP["i64.or"] &&
    partsOf(store.operands[1], 3).some((value) => isAt(value, params[0])) &&
    returned.some((value) => isAt(value, addressOf(store)!, ZIG_HEADER.bytes)) &&
    index.constantsOf(code).has(ENOMEM)
  );
}

export interface Found {
  readonly entries: ReadonlyMap<number, Entry>;
  readonly header?: Header;
}

export function entriesByShape(index: CodeIndex): Found {
  const candidates = index.functions.filter((code) => takesWords(code, 1));
  const long = candidates.filter((code) => code.length >= LEAST_MALLOC);
  const withFrees = (shape: Parameters<typeof findFrees>[1], mallocs: Map<number, Entry>): Found => ({
    entries: new Map([...mallocs, ...findFrees(index, shape, mallocs)]),
    header: shape.header,
  });
  for (const shape of SHAPES) {
    const { family } = shape;
    const mallocs = new Map<number, Entry>();
    for (const code of long.filter((each) => hasConstants(index, each, shape.inMalloc))) {
      const flow = index.flowOf(code);
      const size = flow && sizeParam(flow, shape);
      // emmalloc's `realloc` has the same constants and limit, but starts from a block.
      const takesBlock = flow?.steps.some(
        (step) => addressOf(step)?.source?.param !== undefined && addressOf(step)!.offset < 0,
      );
      if (size === undefined || takesBlock) continue;
      const role = family !== "c" ? "inner_malloc" : size === 0 ? "malloc" : "memalign";
      mallocs.set(code.fid, { family, role, parts: partsWith(code, size, "size") });
    }
    if (mallocs.size > 0) return withFrees(shape, mallocs);
  }
  const zig = candidates.find((code) => isZigMalloc(index, code));
  if (!zig) return { entries: new Map() };
  const malloc: Entry = { family: "c", role: "malloc", parts: ["size"] };
  return withFrees(
    { family: "c", inFree: [[32], [32768, 32769]], header: ZIG_HEADER },
    new Map([[zig.fid, malloc]]),
  );
}
