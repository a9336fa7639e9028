// Where a function has left its result when it returns. DWARF gives only the type, so the rest follows from the ABI.
import type { Scope } from "../../../symbols/dwarf/index.js";
import type { Location, Term } from "../../../symbols/dwarf/location.js";
import { bare, isScalar, sizeOf, type SourceType } from "../../../symbols/dwarf/types.js";
import { variablesAt } from "../../../symbols/dwarf/variables.js";
import { hasChangedSignature, inPieces, wordsOf } from "../../../symbols/program/arguments.js";
import { stateStorage } from "./locations.js";
import type { Parts } from "./parts.js";
import { constantStorage, joinedStorage, NOWHERE, WORD, type Storage } from "./storage.js";

function usesFirstLocal(part: Location | Term): boolean {
  if (part.kind === "slot") return part.slot.space === "local" && part.slot.index === 0;
  if (part.kind === "pieces") return part.pieces.some(usesFirstLocal);
  if (part.kind === "memory" || part.kind === "load") return usesFirstLocal(part.address);
  if (part.kind === "binary") return usesFirstLocal(part.left) || usesFirstLocal(part.right);
  if (part.kind === "convert") return usesFirstLocal(part.operand);
  return part.kind === "computed" && usesFirstLocal(part.value);
}

/** `scope` is that of the whole function `fid`, and `type` that of its result. */
export function resultStorage(
  { program, memory, span }: Parts,
  fid: number,
  scope: Scope,
  type: SourceType,
): Storage {
  const { params, results } = program.code(fid).type;
  const [size, numbers] = [sizeOf(type), wordsOf(type)];
  const isChanged = hasChangedSignature(scope);
  const result = (index: number, used: number): Storage =>
    stateStorage({ space: "result", index, type: results[index], isMutable: true }, used, span);
  if (size === 0) return constantStorage(new Uint8Array());
  if (results.length === 1) {
    // What is left of a small pair would pass for the whole.
    const mayBePart = isChanged && size <= 4 && numbers?.length !== 1;
    return mayBePart || !result(0, size).read(Math.max(0, size - WORD), Math.min(size, WORD))
      ? NOWHERE
      : result(0, size);
  }
  if (results.length > 1) {
    if (numbers?.length !== results.length) return NOWHERE;
    return joinedStorage(
      inPieces(numbers, (at) => ({ storage: result(at, numbers[at].size) }), { storage: NOWHERE }),
    );
  }
  // What fits no Wasm value goes to an address that the caller passes ahead of the parameters.
  if (params.length === 0 || (isScalar(bare(type)) && size <= WORD)) return NOWHERE;
  const declared = variablesAt(scope, 0).filter(({ isParameter }) => isParameter);
  const places = declared.map(({ entry }) => program.locate(entry, { fid, index: 0, isAtCall: true }));
  const mayBeParameter =
    places.some(usesFirstLocal) ||
    (isChanged && params.length <= declared.length && places.some(({ kind }) => kind === "unknown"));
  const pointer = stateStorage({ space: "param", index: 0, type: params[0], isMutable: false }, WORD, span);
  const address = mayBeParameter ? undefined : pointer.read(0, memory.pointerType === "u64" ? 8 : 4);
  return address ? memory.at(address) : NOWHERE;
}
