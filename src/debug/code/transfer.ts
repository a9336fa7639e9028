// Code that hands a value of any type to the debugger, or takes one from it, with all of its bits.
import { fromValType } from "../../compiler/events/types.js";
import type { FeatureSet } from "../../wasm/features.js";
import { emit, emitConstant, funcType, open } from "../../wasm/emit.js";
import { HEAP, refType, VAL, writeBlockType, type ValType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import type { Additions } from "./additions.js";

/**
 * A value as JavaScript holds it: a `number` for 32 bits and a `bigint` for 64, also of a float; two of the latter
 * for a `v128`; a reference as itself; and an exception as its number, with 0 for null.
 */
export type Raw = unknown;

const scratch = new DataView(new ArrayBuffer(8));

/** From a value of JavaScript, converted as the engine would. */
export function rawOfHostValue({ kind }: ValType, value: unknown): Raw {
  if (kind === "f32") scratch.setFloat32(0, value as number);
  else if (kind === "f64") scratch.setFloat64(0, value as number);
  else
    return kind === "i32"
      ? (value as number) | 0
      : kind === "i64"
        ? BigInt.asIntN(64, value as bigint)
        : value;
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
  /** From parameter 0 to those. */
  readonly leave?: (out: Writer) => void;
  /** The way back. */
  readonly enter?: (out: Writer) => void;
}

const CATCH = { tag: 0, allWithReference: 3 };

function converted(type: ValType, as: ValType, leave: string, enter: string): Crossing {
  return { type, as: [as], leave: (out) => emit(out, leave), enter: (out) => emit(out, enter) };
}

function vectorCrossing(additions: Additions): Crossing {
  const join = additions.function("join", funcType(["i64", "i64"], ["v128"]), (out) => {
    emit(out, "local.get", 0);
    emit(out, "i64x2.splat");
    emit(out, "local.get", 1);
    emit(out, "i64x2.replace_lane", 1);
  });
  const leave = (out: Writer): void => {
    emit(out, "i64x2.extract_lane", 0);
    emit(out, "local.get", 0);
    emit(out, "i64x2.extract_lane", 1);
  };
  return { type: VAL.v128, as: [VAL.i64, VAL.i64], leave, enter: (out) => emit(out, "call", join) };
}

/** The debugger keeps the program's exceptions. An `exnref` is one of an added tag, which carries only a number. */
function exceptionCrossing(additions: Additions): Crossing {
  const type = refType(HEAP.exn);
  const tag = additions.tag(funcType(["i32"]));
  const conversion = (
    from: ValType,
    to: ValType,
    isNull: string,
    clause: number[],
    raise: number[],
  ): number =>
    additions.function(`exception to ${to.kind}`, { params: [from], results: [to] }, (out) => {
      emit(out, "local.get", 0);
      emit(out, isNull);
      open(out, "if");
      if (to === type) writeHeap(out, "ref.null", HEAP.exn);
      else emitConstant(out, "i32", 0);
      emit(out, "return");
      emit(out, "end");
      emit(out, "try_table");
      writeBlockType(out, to);
      for (const part of [1, ...clause, 0]) out.unsigned(part);
      emit(out, "local.get", 0);
      emit(out, raise.length > 0 ? "throw" : "throw_ref", ...raise);
      emit(out, "end");
    });
  const toNumber = conversion(type, VAL.i32, "ref.is_null", [CATCH.tag, tag], []);
  const toReference = conversion(VAL.i32, type, "i32.eqz", [CATCH.allWithReference], [tag]);
  return {
    type,
    as: [VAL.i32],
    leave: (out) => emit(out, "call", toNumber),
    enter: (out) => emit(out, "call", toReference),
  };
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
    const plain = (type: ValType): Crossing => ({ type, as: [type] });
    const extern = refType(HEAP.extern);
    const crossings = [plain(VAL.i32), plain(VAL.i64), plain(refType(HEAP.func)), plain(extern)];
    crossings.push(converted(VAL.f32, VAL.i32, "i32.reinterpret_f32", "f32.reinterpret_i32"));
    crossings.push(converted(VAL.f64, VAL.i64, "i64.reinterpret_f64", "f64.reinterpret_i64"));
    crossings.push(vectorCrossing(additions));
    if (features.has("gc"))
      crossings.push(converted(refType(HEAP.any), extern, "extern.convert_any", "any.convert_extern"));
    if (features.has("exnref")) crossings.push(exceptionCrossing(additions));
    for (const crossing of crossings) this.add(crossing);
  }

  /** Numbers by their kind, and references by the top of their hierarchy. */
  family(type: ValType): string {
    if (type.kind !== "ref") return type.kind;
    return fromValType(type, (index) => this.additions.module.types[index].form === "func") as string;
  }

  private add({ type, as, leave, enter }: Crossing): void {
    const { additions } = this;
    const family = this.family(type);
    const put = additions.function(`put ${family}`, { params: [type], results: [] }, (out) => {
      emit(out, "local.get", 0);
      leave?.(out);
      additions.callHost(out, as.length > 1 ? "putPair" : "put", { params: as, results: [] });
    });
    const get = additions.function(`get ${family}`, { params: [], results: [type] }, (out) => {
      additions.callHost(out, "get", { params: [], results: as });
      enter?.(out);
    });
    this.routines.set(family, { type, put, get });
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
