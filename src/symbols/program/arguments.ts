// Where the ABI puts a function's arguments when it starts. LLVM often leaves that out of DWARF, above all for structures.
import { OP } from "../../wasm/opcodes/index.js";
import type { ValType } from "../../wasm/types.js";
import { ATTRIBUTE, TAG } from "../dwarf/constants.js";
import { addressSizeOf } from "../dwarf/expression.js";
import type { Scope } from "../dwarf/index.js";
import { UNKNOWN, type Location, type Piece } from "../dwarf/location.js";
import { bare, isFloat, isScalar, membersOf, sizeOf, type SourceType } from "../dwarf/types.js";
import type { Entry } from "../lines/debug-info.js";
import type { Flow } from "./flow.js";
import type { SourceProgram } from "./index.js";
import { operandsAt } from "./operands.js";

/** A part of a value that takes one Wasm value. */
export interface Word {
  readonly offset: number;
  readonly size: number;
  readonly kind: ValType["kind"];
}

export interface Argument {
  readonly location: Location;
  /** The locals that it comes in. */
  readonly locals: readonly number[];
  /** The type that it points to, or that is passed by its address. */
  readonly target?: SourceType;
}

/** LLVM marks a function so when it has dropped parameters or results that no caller needs. */
export const hasChangedSignature = ({ entry }: Scope): boolean =>
  entry.number(ATTRIBUTE.callingConvention) === 3;

/** The numbers that a value is made of, in their order. Undefined if it is more than a row of them. */
export function wordsOf(given: SourceType, offset = 0): Word[] | undefined {
  const [type, size] = [bare(given), sizeOf(given)];
  if (isScalar(type)) {
    if (size > 8) return [0, 8].map((at) => ({ offset: offset + at, size: 8, kind: "i64" }));
    return [{ offset, size, kind: `${isFloat(type) ? "f" : "i"}${size > 4 ? 64 : 32}` }];
  }
  if (type.kind === "array")
    return type.count === 1 && type.language !== "rust" ? wordsOf(type.element, offset) : undefined;
  if (type.kind !== "struct" || type.contents()?.variants) return undefined;
  const members = membersOf(type).filter((each) => !each.declaration && sizeOf(each.type) > 0);
  if (type.keyword === "union" && members.length > 1) return undefined;
  const parts = members.map((each) =>
    typeof each.offset === "number" && !each.bits ? wordsOf(each.type, offset + each.offset) : undefined,
  );
  return parts.includes(undefined)
    ? undefined
    : parts.flatMap((each) => each!).sort((a, b) => a.offset - b.offset);
}

/** A value whose words lie in these places. */
export function inPieces<T>(
  words: readonly Word[],
  place: (at: number) => T,
  gap: T,
): (T & { size: number })[] {
  return words.flatMap(({ offset, size }, at) => [
    { ...gap, size: offset - (at > 0 ? words[at - 1].offset + words[at - 1].size : 0) },
    { ...place(at), size },
  ]);
}

/** The words in which a value is passed, or "address". Undefined where the type does not tell. */
function passingOf(given: SourceType): Word[] | "address" | undefined {
  const [type, words] = [bare(given), wordsOf(given)];
  if (isScalar(type) || sizeOf(type) === 0) return words ?? [];
  if (type.language === "rust") return words && words.length <= 2 ? words : undefined;
  // In C++ a class of one number comes by its address if it has a destructor, say.
  if (type.language === "c++" && words?.length === 1 && words[0].kind === "i32") return undefined;
  if (type.language === "c++" || type.language === "c") return words && words.length <= 1 ? words : "address";
  return undefined;
}

/** By the entries of the parameters. Empty unless their types account for the function's signature exactly. */
export function argumentsOf(program: SourceProgram, fid: number): Map<Entry, Argument> {
  const [scope, found] = [program.debugInfo?.functionOf(fid), new Map<Entry, Argument>()];
  if (!scope || hasChangedSignature(scope)) return found;
  const { params, results } = program.code(fid).type;
  const size = addressSizeOf(scope.entry.unit);
  const address = size === 8 ? "i64" : "i32";
  const result = program.typeOf(scope.entry);
  const hasResultAddress = results.length === 0 && sizeOf(result) > 0 && wordsOf(result)?.length !== 0;
  const kinds: ValType["kind"][] = hasResultAddress ? [address] : [];
  const declaring = scope.entry.follow(ATTRIBUTE.abstractOrigin) ?? scope.entry;
  for (const declared of declaring.children) {
    if (declared.tag === TAG.moreParameters) kinds.push(address);
    if (declared.tag !== TAG.parameter) continue;
    const [type, first] = [program.typeOf(declared), kinds.length];
    const [passing, plain] = [passingOf(type), bare(type)];
    if (!passing) return new Map();
    kinds.push(...(passing === "address" ? ([address] as const) : passing.map(({ kind }) => kind)));
    const locals = kinds.slice(first).map((_, at) => first + at);
    const inLocal = (at: number): Location & { kind: "slot" } => ({
      kind: "slot",
      slot: { space: "local", index: first + at },
    });
    const location: Location =
      passing === "address"
        ? { kind: "memory", address: { ...inLocal(0), size } }
        : passing.length === 1
          ? inLocal(0)
          : { kind: "pieces", pieces: inPieces(passing, inLocal, UNKNOWN) as Piece[] };
    const target = passing === "address" ? type : plain.kind === "pointer" ? plain.target : undefined;
    found.set(scope.entry.children.find(({ origin }) => origin === declared) ?? declared, {
      location,
      locals,
      target,
    });
  }
  return kinds.join() === params.map(({ kind }) => kind).join() ? found : new Map();
}

/** The instructions that can read what the local holds at the start. */
function firstReads(flow: Flow, local: number): Set<number> {
  const { code } = flow;
  const [reached, reads] = [new Set([0]), new Set<number>()];
  for (const index of reached) {
    const opcode = code.opcode(index);
    if (opcode.category === "local" && code.firstIndex(index) === local) {
      if (opcode !== OP["local.get"]) continue;
      reads.add(index);
    }
    for (const next of flow.successors(index)) if (next < code.length) reached.add(next);
  }
  return reads;
}

function isUsedAsAddress({ code }: Flow, reads: ReadonlySet<number>): boolean {
  return code.opcodeIds.some((_, index) => {
    const { immediates, operands } = code.opcode(index);
    return (
      immediates[0] === "memarg" && reads.has(operandsAt(code, index).at(-operands.length)?.producer ?? -1)
    );
  });
}

function holdsPointer(given: SourceType): boolean {
  const type = bare(given);
  if (type.kind === "array") return holdsPointer(type.element);
  if (type.kind !== "struct") return !isScalar(type) || type.kind === "pointer";
  return (
    !!type.contents()?.variants ||
    membersOf(type).some((each) => !each.declaration && holdsPointer(each.type))
  );
}

/** A caller may pass anything for an argument that is never read. */
export const isRead = (flow: Flow, { locals }: Argument): boolean =>
  locals.every((local) => firstReads(flow, local).size > 0);

/**
 * For an argument of which DWARF says nothing. Within a file, an optimiser may pass what a pointer leads to in place of
 * the pointer, and leave no mark of that.
 */
export function isSurelyPassed(flow: Flow, scope: Scope, argument: Argument): boolean {
  const { locals, target, location } = argument;
  if (!isRead(flow, argument)) return false;
  if (!target) return true;
  const isExternal =
    /^c/.test(target.language ?? "c") && scope.entry.holderOf(ATTRIBUTE.external) !== undefined;
  if (isExternal && location.kind === "memory") return true;
  return (isExternal || !holdsPointer(target)) && isUsedAsAddress(flow, firstReads(flow, locals[0]));
}
