// Where each kind of node keeps its children. A slot is the address of the word that points to a child.
import { allocate, api, free, loadWord, storeWord, type IrType, type Node } from "./binaryen.js";

export type Slot = number;

/** In the order of execution, by the names of the C API's getters. `#` marks a list. */
const GETTERS: Readonly<Record<string, string>> = {
  "Nop Unreachable Pop LocalGet GlobalGet Const MemorySize AtomicFence DataDrop ElemDrop": "",
  "RefNull RefFunc TableSize Rethrow": "",
  Block: "#Children",
  If: "Condition IfTrue IfFalse",
  Loop: "Body",
  Try: "Body #CatchBodies",
  "Break Switch": "Value Condition",
  "Call Throw TupleMake StructNew": "#Operands",
  "CallIndirect CallRef": "#Operands Target",
  "LocalSet GlobalSet Unary Drop Return RefIsNull RefAs RefI31": "Value",
  "Load SIMDLoad": "Ptr",
  "Store AtomicRMW": "Ptr Value",
  AtomicCmpxchg: "Ptr Expected Replacement",
  AtomicWait: "Ptr Expected Timeout",
  AtomicNotify: "Ptr NotifyCount",
  SIMDExtract: "Vec",
  SIMDReplace: "Vec Value",
  "Binary SIMDShuffle RefEq": "Left Right",
  SIMDTernary: "A B C",
  SIMDShift: "Vec Shift",
  SIMDLoadStoreLane: "Ptr Vec",
  MemoryInit: "Dest Offset Size",
  MemoryCopy: "Dest Source Size",
  MemoryFill: "Dest Value Size",
  MemoryGrow: "Delta",
  Select: "IfTrue IfFalse Condition",
  TableGet: "Index",
  TableSet: "Index Value",
  TableGrow: "Value Delta",
  TupleExtract: "Tuple",
  I31Get: "I31",
  "RefTest RefCast BrOn StructGet ArrayLen": "Ref",
  StructSet: "Ref Value",
  ArrayNew: "Init Size",
  "ArrayNewData ArrayNewElem": "Offset Size",
  ArrayNewFixed: "#Values",
  ArrayGet: "Ref Index",
  ArraySet: "Ref Index Value",
  ArrayCopy: "DestRef DestIndex SrcRef SrcIndex Length",
  ArrayFill: "Ref Index Value Size",
  "ArrayInitData ArrayInitElem": "Ref Index Offset Size",
};

/** No getter reaches these. The offsets hold for the pinned version. */
const UNLISTED: Readonly<Record<string, number[]>> = {
  TryTable: [8],
  ThrowRef: [8],
  TableFill: [12, 16, 20],
  TableInit: [12, 16, 20],
  TableCopy: [8, 12, 16],
};

export const kindNamed = (name: string): number => api[`${name}Id`]();

const NODE_WORDS = 32;

/** Asks a getter about a node in which each word holds its own offset. A list's comes back negative. */
function offsetOf(kind: string, field: string): number {
  const node = allocate(4 * NODE_WORDS);
  for (let word = 0; word < NODE_WORDS; word++)
    storeWord(node + 4 * word, word === 0 ? kindNamed(kind) : 4 * word);
  const offset = api[`${kind}Get${field.replace("#", "Num")}`](node);
  free(node);
  // A list is the address of its items, then their number.
  return field.startsWith("#") ? -(offset - 4) : offset;
}

const OFFSETS: (readonly number[] | undefined)[] = [];
for (const [kind, offsets] of Object.entries(UNLISTED)) OFFSETS[kindNamed(kind)] = offsets;
for (const [kinds, fields] of Object.entries(GETTERS)) {
  for (const kind of kinds.split(" ")) {
    OFFSETS[kindNamed(kind)] = (fields.match(/\S+/g) ?? []).map((field) => offsetOf(kind, field));
  }
}

const LOCAL_INDEX = offsetOf("LocalGet", "Index");

/** Of a `LocalGet` or a `LocalSet`, which keep it at the same place. */
export const localOf = (node: Node): number => loadWord(node + LOCAL_INDEX);

export const nodeIn = (slot: Slot): Node => loadWord(slot) >>> 0;
export const kindOf = (node: Node): number => loadWord(node) & 0xff;
export const typeOf = (node: Node): IrType => loadWord(node + 4) >>> 0;

/** Appends the slots of the node's children, last first, and gives the new length. */
export function pushSlots(node: Node, into: Slot[]): number {
  const offsets = OFFSETS[kindOf(node)];
  if (!offsets) throw new Error(`Binaryen node of unknown kind ${kindOf(node)}`);
  for (let field = offsets.length - 1; field >= 0; field--) {
    const offset = offsets[field];
    if (offset > 0) {
      if (loadWord(node + offset) !== 0) into.push(node + offset);
      continue;
    }
    const items = nodeIn(node - offset);
    for (let item = loadWord(node - offset + 4) - 1; item >= 0; item--) into.push(items + 4 * item);
  }
  return into.length;
}

export function slotsOf(node: Node): Slot[] {
  const slots: Slot[] = [];
  pushSlots(node, slots);
  return slots.reverse();
}
