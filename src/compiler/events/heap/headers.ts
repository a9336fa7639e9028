// The records that allocators keep ahead of their blocks, and the code that reads them.
import { OP } from "../../../wasm/opcodes/index.js";
import type { Code } from "../../../wasm/scan.js";
import { functionName } from "../place.js";
import { constantAt } from "./code-index.js";

/** The allocator's record of a block, just ahead of it. */
export interface Header {
  readonly bytes: number;
  /** The constants with which code takes it apart. */
  readonly masks: readonly number[];
}

/** dlmalloc keeps flags in the low bits of the size. emmalloc's size includes 8 bytes of its own. */
export const SIZE_WORD: Header = { bytes: 4, masks: [3, -8, 8] };
/** Five bits of alignment, then the size. */
export const ZIG_HEADER: Header = { bytes: 8, masks: [5] };

/** The loads from just ahead of a pointer, as `p[-1]` makes one. */
export function loadsAhead(code: Code, header: Header): number[] {
  const loads = header === ZIG_HEADER ? [OP["i64.load"]] : [OP["i32.load"], OP["i32.load8_u"]];
  return code.indicesOf(...loads).filter((index) => {
    const sum = code.opcode(index - 1) === OP["local.tee"] ? index - 2 : index - 1;
    const sign = code.opcode(sum) === OP["i32.add"] ? 1 : code.opcode(sum) === OP["i32.sub"] ? -1 : NaN;
    const added = sign * (constantAt(code, sum - 1) ?? NaN);
    return added < 0 && added + Number(code.instruction(index).memarg!.offset) === -header.bytes;
  });
}

/** So many instructions after its load, a header has been taken apart. */
const MASK_REACH = 16;

/** Those of them whose result is taken apart as a header is. */
export function headerLoads(code: Code, header: Header): number[] {
  const constant = header === ZIG_HEADER ? OP["i64.const"] : OP["i32.const"];
  return loadsAhead(code, header).filter((index) => {
    for (let at = index + 1; at < Math.min(index + MASK_REACH, code.length); at++)
      if (code.opcode(at) === constant && header.masks.includes(code.instruction(at).values[0])) return true;
    return false;
  });
}

/** AssemblyScript's collector reads a header as an object's first field, and lets the object grow into all of its block. */
export function loadsOfCollector(code: Code): number[] {
  const readsHeaders = /^~lib\/rt\/.*(#get:mmInfo|#get:size|\/__renew)$/.test(
    functionName(code.module, code.fid),
  );
  return readsHeaders ? code.indicesOf(OP["i32.load"]) : [];
}
