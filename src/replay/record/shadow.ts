// A shadow is a copy of a memory that only the module's own stores reach. Where the two differ, the host has written.
import { assemble, funcType, type AddedFunction, type AddressKind } from "../../wasm/emit.js";
import { VAL, writeValType } from "../../wasm/types.js";
import { encode } from "../../wasm/writer.js";
import { GROWTH_FAILED } from "./plan.js";

/**
 * A shadow's bytes lie this much further on than the memory's. Processors are slow when two addresses in use share
 * their low twelve bits.
 */
export const SKEW = 2112;
/** After a difference the search goes on for this many bytes, so that one search finds a whole buffer. */
const LOOK_AHEAD = 64;
/** A block is recorded whole if it has at least one changed word for every so many bytes. */
const SPARSEST_BLOCK = 64;
const WIDEST_ACCESS = 16;
export const MOST_PAGES = { i32: 2 ** 16, i64: 2 ** 18 } as const;

export const ROUTINES = ["compare", "mismatch", "fit", "grow", "check", "absorb"] as const;

export interface Shadow extends Record<(typeof ROUTINES)[number], number> {
  readonly memory: number;
  readonly copy: number;
  readonly kind: AddressKind;
  /** The pages past which the memory cannot grow on any host. */
  readonly most: number;
}

function routine(type: AddedFunction["type"], locals: number, text: string): AddedFunction {
  const body = encode((out) => {
    writeValType(out.byte(1).unsigned(locals), VAL.i64);
    out.bytes(assemble(`${text}; end`));
  });
  return { type, body };
}

/** `notice` is the call that tells the host of `(memory: i32, start: f64, length: f64)`. */
export function routinesOf(shadow: Shadow, notice: string): Record<(typeof ROUTINES)[number], AddedFunction> {
  const { memory, copy, kind, most } = shadow;
  const [widen, narrow] = kind === "i32" ? ["i64.extend_i32_u", "i32.wrap_i64"] : ["", ""];
  const pages = (index: number): string => `memory.size ${index}; ${widen}`;
  const least = (a: string, b: string): string => `${a}; ${b}; ${a}; ${b}; i64.lt_u; select`;
  const greatest = (a: string, b: string): string => `${a}; ${b}; ${a}; ${b}; i64.gt_u; select`;
  const [at, end, size, start] = [0, 1, 2, 3].map((local) => `local.get ${local}`);
  const agree = (load: string): string =>
    `${at}; ${narrow}; ${load} ${memory} 0; ${at}; ${narrow}; ${load} ${copy} ${SKEW}; i64.eq`;
  const advance = (bytes: number): string => `${at}; i64.const ${bytes}; i64.add; local.set 0`;
  return {
    /** From `at` to `end`: reports each stretch of bytes that differ, and copies it to the shadow. */
    compare: routine(
      funcType(["i64", "i64"]),
      2,
      `
      ${pages(memory)}; i64.const 16; i64.shl; local.set 2
      loop
        ${at}; ${end}; i64.ge_u; ${at}; ${size}; i64.ge_u; i32.or; br_if 1
        ${size}; ${at}; i64.sub; i64.const 8; i64.ge_u
        if; ${agree("i64.load")}; if; ${advance(8)}; br 2; end; end
        ${agree("i64.load8_u")}; if; ${advance(1)}; br 1; end
        ${at}; local.set 3
        loop
          ${at}; ${narrow}; ${at}; ${narrow}; i32.load8_u ${memory} 0; i32.store8 ${copy} ${SKEW}; ${advance(1)}
          ${at}; ${size}; i64.lt_u; if; ${agree("i64.load8_u")}; i32.eqz; br_if 1; end
        end
        i32.const ${memory}; ${start}; f64.convert_i64_u; ${at}; ${start}; i64.sub; f64.convert_i64_u; ${notice}
        ${greatest(end, `${at}; i64.const ${LOOK_AHEAD}; i64.add`)}; local.set 1
        br 0
      end`,
    ),
    /** Takes the address and the offset of a load. */
    mismatch: routine(
      funcType([kind, kind]),
      1,
      `
      local.get 0; ${widen}; local.get 1; ${widen}; i64.add; local.tee 2
      local.get 2; i64.const ${WIDEST_ACCESS}; i64.add; call ${shadow.compare}`,
    ),
    /** Grows the shadow to hold the memory, and to at least so many pages. */
    fit: routine(
      funcType(["i32"]),
      1,
      `
      ${greatest("local.get 0; i64.extend_i32_u", pages(memory))}; i64.const 1; i64.add; local.set 1
      ${least("local.get 1", `i64.const ${Math.min(most + 1, MOST_PAGES[kind])}`)}; local.tee 1
      ${pages(copy)}; i64.gt_u
      if; local.get 1; ${pages(copy)}; i64.sub; ${narrow}; memory.grow ${copy}; drop; end`,
    ),
    /** In place of `memory.grow`. */
    grow: routine(
      funcType([kind], [kind]),
      1,
      `
      local.get 0; memory.grow ${memory}; ${widen}; local.set 1
      local.get 1; ${narrow}; ${kind}.const -1; ${kind}.eq
      local.get 0; ${widen}; i64.const ${most}; ${pages(memory)}; i64.sub; i64.le_u; i32.and
      if; i32.const ${memory}; i32.const 0; f64.convert_i32_s; i32.const ${GROWTH_FAILED}; f64.convert_i32_s; ${notice}; end
      i32.const 0; call ${shadow.fit}
      local.get 1; ${narrow}`,
    ),
    /** The range lies within the memory. Locals 4 and 5 are a place in it, and a count of words that differ. */
    absorb: routine(
      funcType(["f64", "f64"], ["i32"]),
      4,
      `
      local.get 0; i64.trunc_f64_u; local.tee 2; local.set 4
      local.get 1; i64.trunc_f64_u; local.get 2; i64.sub; local.set 3
      block; loop
        local.get 4; i64.const 8; i64.add; local.get 2; local.get 3; i64.add; i64.gt_u; br_if 1
        local.get 4; ${narrow}; i64.load ${memory} 0; local.get 4; ${narrow}; i64.load ${copy} ${SKEW}; i64.ne
        i64.extend_i32_u; local.get 5; i64.add; local.tee 5
        i64.const ${SPARSEST_BLOCK}; i64.mul; local.get 3; i64.ge_u
        if
          local.get 2; i64.const ${SKEW}; i64.add; ${narrow}; local.get 2; ${narrow}; local.get 3; ${narrow}
          memory.copy ${copy} ${memory}; i32.const 1; return
        end
        local.get 4; i64.const 8; i64.add; local.set 4; br 0
      end; end
      i32.const 0`,
    ),
    /** `compare` for the host. */
    check: routine(
      funcType(["f64", "f64"]),
      0,
      `
      local.get 0; i64.trunc_f64_u; local.get 1; i64.trunc_f64_u; call ${shadow.compare}`,
    ),
  };
}
