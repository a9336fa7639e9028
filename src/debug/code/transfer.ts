// Code that hands a value of any type to the debugger, or takes one from it, with all of its bits.
import { fromValType } from "../../compiler/events/types.js";
import { coerce } from "../../replay/interface.js";
import type { FeatureSet } from "../../wasm/features.js";
import { assemble, bodyOf, emit, emitConstant, funcType } from "../../wasm/emit.js";
import { EMPTY_BLOCK, HEAP, refType, VAL, type ValType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import type { Additions } from "./additions.js";

/**
 * A value as JavaScript holds it: a `number` for 32 bits and a `bigint` for 64, also of a float; two of the latter
 * for a `v128`; a reference as itself; and an exception as its number, with 0 for null.
 */
export type Raw = unknown;

const scratch = new DataView(new ArrayBuffer(8));

/** From a value of JavaScript, converted as the engine would. */
export function rawOfHostValue(type: ValType, value: unknown): Raw {
  const { kind } = type;
  if (kind === "f32") scratch.setFloat32(0, value as number);
  else if (kind === "f64") scratch.setFloat64(0, value as number);
  else return coerce(value, type);
  return kind === "f32" ? scratch.getInt32(0) : scratch.getBigInt64(0);
}

export function hostValueOfRaw({ kind }: ValType, raw: Raw): unknown {
  if (kind === "f32") scratch.setInt32(0, raw as number);
  else if (kind === "f64") scratch.setBigInt64(0, raw as bigint);
  else return raw;
  return kind === "f32" ? scratch.getFloat32(0) : scratch.getFloat64(0);
}

interface Crossing {
  readonly type: ValType;
  /** The types that the host sees. */
  readonly as: readonly ValType[];
  /** The instructions that make those of parameter 0, which is on the stack. */
  readonly leave?: string;
  /** The way back. */
  readonly enter?: string;
}

const CATCH = { tag: 0, allWithReference: 3 };

const EXTERN = refType(HEAP.extern);

const CROSSINGS: readonly Crossing[] = [
  ...[VAL.i32, VAL.i64, refType(HEAP.func), EXTERN].map((type) => ({ type, as: [type] })),
  { type: VAL.f32, as: [VAL.i32], leave: "i32.reinterpret_f32", enter: "f32.reinterpret_i32" },
  { type: VAL.f64, as: [VAL.i64], leave: "i64.reinterpret_f64", enter: "f64.reinterpret_i64" },
];

function vectorCrossing(additions: Additions): Crossing {
  const joining = "local.get 0; i64x2.splat; local.get 1; i64x2.replace_lane 1";
  const join = additions.addRoutine(funcType(["i64", "i64"], ["v128"]), joining);
  const leave = "i64x2.extract_lane 0; local.get 0; i64x2.extract_lane 1";
  return { type: VAL.v128, as: [VAL.i64, VAL.i64], leave, enter: `call ${join}` };
}

/** The debugger keeps the program's exceptions. An `exnref` is one of an added tag, which carries only a number. */
function exceptionCrossing(additions: Additions): Crossing {
  const type = refType(HEAP.exn);
  const tag = additions.addTag(additions.type(funcType(["i32"])));
  // Null and 0 stand for each other. Any other value is thrown, and the catch clause converts it.
  const conversion = (from: ValType, to: ValType, clause: number[]): number => {
    const body = bodyOf((out) => {
      out.bytes(assemble(`local.get 0; ${to === type ? "i32.eqz" : "ref.is_null"}; if`));
      if (to === type) writeHeap(out, "ref.null", HEAP.exn);
      else emitConstant(out, "i32", 0);
      emit(out.bytes(assemble("return; end")), "try_table", EMPTY_BLOCK, 1, ...clause, 0);
      out.bytes(assemble(`local.get 0; ${to === type ? `throw ${tag}` : "throw_ref"}; end; unreachable`));
    });
    return additions.addFunction(additions.type({ params: [from], results: [to] }), body);
  };
  const toNumber = conversion(type, VAL.i32, [CATCH.tag, tag]);
  const toReference = conversion(VAL.i32, type, [CATCH.allWithReference]);
  return { type, as: [VAL.i32], leave: `call ${toNumber}`, enter: `call ${toReference}` };
}

export function writeHeap(out: Writer, name: string, heap: number): void {
  emit(out, name);
  out.signed(heap);
}

export class Transfer {
  private readonly routines = new Map<string, { type: ValType; put: number; get: number }>();

  constructor(
    private readonly additions: Additions,
    features: FeatureSet,
  ) {
    for (const crossing of [...CROSSINGS, vectorCrossing(additions)]) this.add(crossing);
    if (features.has("gc"))
      this.add({
        type: refType(HEAP.any),
        as: [EXTERN],
        leave: "extern.convert_any",
        enter: "any.convert_extern",
      });
    if (features.has("exnref")) this.add(exceptionCrossing(additions));
  }

  /** Numbers by their kind, and references by the top of their hierarchy. */
  family(type: ValType): string {
    if (type.kind !== "ref") return type.kind;
    return fromValType(type, (index) => this.additions.module.types[index].form === "func") as string;
  }

  private add({ type, as, leave = "", enter = "" }: Crossing): void {
    const { additions } = this;
    const putting = additions.hostCall(as.length > 1 ? "putPair" : "put", { params: as, results: [] });
    const getting = additions.hostCall("get", { params: [], results: as });
    const put = additions.addRoutine({ params: [type], results: [] }, `local.get 0; ${leave}; ${putting}`);
    const get = additions.addRoutine({ params: [], results: [type] }, `${getting}; ${enter}`);
    this.routines.set(this.family(type), { type, put, get });
  }

  put(out: Writer, type: ValType): void {
    emit(out, "call", this.routines.get(this.family(type))!.put);
  }

  /** A reference comes nullable. */
  get(out: Writer, type: ValType): void {
    const { get, type: top } = this.routines.get(this.family(type))!;
    emit(out, "call", get);
    if (type.kind !== "ref" || top.kind !== "ref" || type.heap === top.heap) return;
    if (type.heap !== HEAP.noexn) return writeHeap(out, "ref.cast_null", type.heap);
    emit(out, "drop");
    writeHeap(out, "ref.null", type.heap);
  }

  getExactly(out: Writer, type: ValType): void {
    this.get(out, type);
    if (type.kind === "ref" && !type.nullable) emit(out, "ref.as_non_null");
  }

  zero(type: ValType): Raw {
    if (type.kind === "ref") return this.family(type) === "exnref" ? 0 : null;
    return type.kind === "v128" ? [0n, 0n] : type.kind.endsWith("64") ? 0n : 0;
  }
}
