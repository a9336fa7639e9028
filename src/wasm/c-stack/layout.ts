// The stack that C, C++, Rust and Zig keep in linear memory: which global points into it, and where it lies.
import { constantOffset } from "../instruction.js";
import { findExport, type WasmModule } from "../module.js";
import { namesOf } from "../names.js";
import { OP } from "../opcodes/index.js";
import type { Code } from "../scan.js";
import { STACK_ALIGNMENT, stackUseOf } from "./frames.js";

const POINTER_NAME = /(^|[./])__stack_pointer$/;

/** Loads from below this are through null pointers. */
const NULL_PAGE = 1024;

/** Stacks have round sizes. For each step, the most bytes of unseen variables that rounding down to it may assume. */
const ROUNDINGS = [
  { step: 65_536, unseen: 4096 },
  { step: 10_000, unseen: 256 },
  { step: 1024, unseen: 1024 },
];

/** Emscripten's `emscripten_stack_init` is no longer than this. */
const LONGEST_SETUP = 40;

/** The first value of a global, if that is a constant. For the pointer it is the stack's top. */
export function initialValue({ globals }: WasmModule, index: number | undefined): number | undefined {
  const init = index === undefined ? undefined : globals[index].init;
  return init && constantOffset(init);
}

/** The globals that may be the stack pointer, as far as declarations tell. The linker puts it first. */
export function pointerCandidates(module: WasmModule): number[] {
  if (module.memories.length === 0) return [];
  const named = [
    ...namesOf(module.names, "globals"),
    ...module.imported.global.map(({ name }, index) => [index, name] as const),
    ...module.exports.flatMap(({ kind, index, name }) => (kind === "global" ? [[index, name] as const] : [])),
  ].find(([index, name]) => POINTER_NAME.test(name) && module.globals[index]?.mutable);
  if (named) return [named[0]];
  return [...module.globals.keys()].filter((index) => {
    const top = initialValue(module, index) ?? 0;
    return module.globals[index].mutable && top >= NULL_PAGE && top % 4 === 0;
  });
}

/** The candidate from which some function takes a frame that it gives back. A counter only ever goes one way. */
export function findStackPointer(module: WasmModule, functions: readonly Code[]): number | undefined {
  const isNamed = (index: number): boolean =>
    POINTER_NAME.test(namesOf(module.names, "globals").get(index) ?? "");
  const hasFrames = (index: number): boolean =>
    functions.some((code) => {
      const { lowerings, stores } = stackUseOf(code, index);
      return lowerings.size > 0 && stores !== 1;
    });
  return pointerCandidates(module).find((index) => isNamed(index) || hasFrames(index));
}

const isConstant = (code: Code, index: number): boolean =>
  code.opcodeIds[index] === OP["i32.const"].id || code.opcodeIds[index] === OP["i64.const"].id;

const alignedUp = (address: number): number => Math.ceil(address / STACK_ALIGNMENT) * STACK_ALIGNMENT;

/** Where each load from a constant address ends. Variables that start as zero have no other trace. */
function loadEnds(code: Code): number[] {
  const ends: number[] = [];
  for (let index = 1; index < code.length; index++) {
    if (code.opcode(index).category !== "load" || !isConstant(code, index - 1)) continue;
    const { memarg, opcode } = code.instruction(index);
    const address = (code.instruction(index - 1).values[0] >>> 0) + Number(memarg!.offset);
    if (memarg!.memory === 0 && address >= NULL_PAGE) ends.push(address + (opcode.bytes ?? 1));
  }
  return ends;
}

/** Emscripten's start-up code stores the top in one global and the end in the next. */
function endInSetup(code: Code, top: number): number | undefined {
  if (code.length > LONGEST_SETUP) return undefined;
  for (let index = 0; index + 2 < code.length; index++) {
    const isStored = isConstant(code, index) && code.opcode(index + 1) === OP["global.set"];
    if (!isStored || code.instruction(index).values[0] !== top || !isConstant(code, index + 2)) continue;
    const end = alignedUp(code.instruction(index + 2).values[0]);
    const isEndStored = code.opcodeIds.includes(OP["global.set"].id, index + 3);
    if (isEndStored && end > 0 && end < top) return end;
  }
}

function statedEnd(module: WasmModule, functions: readonly Code[], top: number): number | undefined {
  const stated = [
    ...["__stack_low", "__data_end"].map((name) => initialValue(module, findExport(module, name, "global"))),
    ...functions.map((code) => endInSetup(code, top)),
  ];
  return stated.find((end) => end !== undefined && end < top);
}

/** The stack's lowest address. It grows down from `top`, to 0 if it comes first in memory, and else to the static data. */
export function findStackEnd(module: WasmModule, functions: readonly Code[], top: number): number {
  const stated = statedEnd(module, functions, top);
  if (stated !== undefined) return alignedUp(stated);
  const segmentEnds = module.data.flatMap(({ memory, offset, bytes }) => {
    const start = memory === 0 && offset ? constantOffset(offset) : undefined;
    return start === undefined ? [] : [start + bytes.length];
  });
  // A snapshot of a running program has segments in its stack and heap too.
  const isSnapshot = segmentEnds.some((end) => end > top) && segmentEnds.some((end) => end <= top);
  const ends = [...(isSnapshot ? [] : segmentEnds), ...functions.flatMap(loadEnds)];
  const below = ends.filter((end) => end < top);
  if (2 * below.length <= ends.length) return 0;
  const room = top - alignedUp(below.reduce((highest, end) => Math.max(highest, end)));
  const rounding = ROUNDINGS.find(({ step, unseen }) => room >= step && room % step < unseen);
  return top - room + (rounding ? room % rounding.step : 0);
}
